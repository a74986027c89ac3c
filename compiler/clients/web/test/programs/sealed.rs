//! Rock, paper, scissors in the words of a protocol.

#[prisma::dapp]
pub mod sealed {
    pub struct Hands {
        #[cross]
        winner: Address,
        #[cross]
        bets: Map<Address, Bet>,
    }

    #[co]
    #[cl]
    pub enum Hand {
        Rock,
        Paper,
        Scissors,
    }

    #[co]
    #[cl]
    pub struct Bet {
        round: u8,
        guesses: [Sealed<(Hand, String)>; 2],
    }

    #[co]
    impl Hands {
        #[payable]
        fn init(&mut self, guest: Address, hand: Sealed<Hand>) {
            let host = sender();
            await_stake("join", guest, value());
            let reply: Hand = await_cl("reply", guest, || ask("Your hand?"));
            self.winner = match await_open("open", host, hand).within(3600, "late") {
                Some(hand) if (reply as u8 + 1) % 3 == hand as u8 => host,
                _ => guest,
            };
            self.winner.transfer(balance());
        }

        #[cross]
        fn bet(&mut self, bet: Bet) {
            self.bets[sender()] = bet;
        }
    }
}
