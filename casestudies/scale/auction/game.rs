//! Each game is an instance.

#[path = "rules.rs"]
mod rules;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;

    pub struct Auction {
        #[co]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Auction {
        #[cross]
        fn play(&mut self) {
            rules::sell(sender(), &mut self.owed);
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }
}
