//! Staked games of rock, paper, scissors as instances, beside a second protocol and one in `init`.

#[prisma::dapp]
pub mod games {
    pub struct Games {
        #[cross]
        owed: Map<Address, U256>,
        #[cross]
        is_inaugurated: bool,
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
        fn init(&mut self) {
            await_cl("inaugurate", sender(), || ());
            self.is_inaugurated = true;
        }

        #[cross]
        #[payable]
        fn play(&mut self, hand: Sealed<Hand>) {
            let (host, stake) = (sender(), value());
            let joined = await_stake("join", |a| a != host, stake).within(86_400, "alone");
            if joined.is_none() {
                self.owed[host] += stake;
                return;
            }
            let guest = sender();
            let reply: Option<Hand> =
                await_cl("reply", guest, || ask("Hand?")).within(3600, "silent");
            let Some(reply) = reply else {
                self.owed[host] += 2 * stake;
                return;
            };
            let winner = match await_open("open", host, hand).within(3600, "late") {
                Some(hand) if (reply as u8 + 1) % 3 == hand as u8 => host,
                _ => guest,
            };
            self.owed[winner] += 2 * stake;
        }

        #[cross]
        fn count_down(&mut self, mut left: u8) {
            let counter = sender();
            while left > 0 {
                await_cl("tick", counter, || ());
                left -= 1;
            }
        }

        /// Whoever knows the secret may open it.
        #[cross]
        fn dare(&mut self, hand: Sealed<Hand>) {
            await_open("open", Anyone, hand);
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }
}
