//! Six pots, and a total that only grows.
//!
//! Holds: can-pay

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        pots: [U256; 6],
        #[cross]
        ever: U256,
    }

    #[co]
    impl App {
        #[cross]
        #[payable]
        fn fill(&mut self, pot: usize) {
            self.pots[pot] += value();
            self.ever += value();
        }

        #[cross]
        fn empty(&mut self, pot: usize) {
            let amount = self.pots[pot];
            self.pots[pot] = 0;
            sender().transfer(amount);
        }
    }
}
