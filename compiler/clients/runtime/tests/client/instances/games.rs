//! Staked games of rock, paper, scissors, as a pin of format version 2 records them.

#[prisma::dapp(pins = "tests/client/instances/pins")]
pub mod games {
    pub struct Games {
        #[cross]
        owed: Map<Address, U256>,
        /// The ids for which a body of this client has run.
        #[cl]
        pub played: Vec<u64>,
    }

    #[co]
    #[cl]
    pub enum Hand {
        Rock,
        Paper,
        Scissors,
    }

    #[co]
    impl Games {
        #[cross]
        #[payable]
        fn play(&mut self, sealed: Sealed<Hand>) {
            let (host, stake) = (sender(), value());
            if await_stake("join", |a| a != host, stake)
                .within(86_400, "alone")
                .is_none()
            {
                self.owed[host] += stake;
                return;
            }
            let guest = sender();
            let reply: Option<Hand> =
                await_cl("reply", guest, || self.choose(instance())).within(3600, "silent");
            let Some(reply) = reply else {
                self.owed[host] += 2 * stake;
                return;
            };
            let winner = match await_open("open", host, sealed).within(3600, "late") {
                Some(hand) if (hand as u8 + 3 - reply as u8) % 3 == 1 => host,
                _ => guest,
            };
            self.owed[winner] += 2 * stake;
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }

        #[cross]
        fn count(&mut self, mut left: u8) {
            while left > 0 {
                await_cl("tick", Anyone, || self.played.push(instance()));
                left -= 1;
            }
        }
    }

    #[cl]
    impl Games {
        fn choose(&mut self, id: u64) -> Option<Hand> {
            let hand = maybe_ask("Your hand?")?;
            self.played.push(id);
            Some(hand)
        }
    }
}
