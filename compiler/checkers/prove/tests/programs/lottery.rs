//! Players buy tickets at one price, and a hash of the seed picks the winner.
//!
//! Holds: can-pay
//! Fails: asserts

#[prisma::dapp]
pub mod lottery {
    use prisma::prelude::*;

    pub struct Lottery {
        #[cross]
        price: U256,
        #[cross]
        players: Vec<Address>,
        #[cross]
        winner: Option<Address>,
    }

    #[co]
    impl Lottery {
        fn init(&mut self, price: U256) {
            self.price = price;
        }

        #[cross]
        #[payable]
        fn enter(&mut self) {
            require(self.winner.is_none() && value() == self.price, "refused");
            self.players.push(sender());
        }

        #[cross]
        fn draw(&mut self, seed: U256) {
            require(self.winner.is_none(), "drawn");
            let count: U256 = self.players.len();
            assert!(count > 0);
            let winner = self.players[keccak256(abi_encode(seed)) as U256 % count];
            self.winner = Some(winner);
            winner.transfer(self.price * count);
        }

        #[cross]
        fn tickets_of(&self, who: Address) -> U256 {
            let mut tickets: U256 = 0;
            for player in self.players.clone() {
                if player == who {
                    tickets += 1;
                }
            }
            tickets
        }
    }

    #[spec]
    impl Lottery {
        /// Holds
        #[invariant]
        fn the_pot_is_there(&self) -> bool {
            self.winner.is_some() || balance() >= self.price * self.players.len()
        }

        /// Holds
        #[invariant]
        fn every_player_is_real(&self, index: U256) -> bool {
            index >= self.players.len() || self.players[index] != Address::ZERO
        }

        /// Fails: the rule reads past the end.
        #[invariant]
        fn the_first_player_is_real(&self) -> bool {
            self.players[0] != Address::ZERO
        }

        /// Holds
        #[invariant]
        fn no_more_tickets_than_were_sold(&self, who: Address) -> bool {
            self.tickets_of(who) <= self.players.len()
        }

        /// Fails: one can enter twice.
        #[invariant]
        fn one_ticket_each(&self, who: Address) -> bool {
            self.tickets_of(who) <= 1
        }

        /// Fails: for some seeds it is the second.
        #[invariant]
        fn the_first_player_wins(&self) -> bool {
            self.winner.is_none() || self.winner == Some(self.players[0])
        }

        /// Holds
        #[rule]
        fn there_is_one_draw(&mut self, who: Address, seed: U256) {
            assume(self.winner.is_some());
            any_txs();
            assert!(!tx(who, 0).draw(seed));
        }
    }
}
