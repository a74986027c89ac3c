//! Each game is an instance.

#[path = "rules.rs"]
mod rules;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;

    pub struct Escrow {}

    #[co]
    impl Escrow {
        #[cross]
        fn play(&mut self, arbiter: Address, price: U256) {
            rules::sell(sender(), arbiter, price);
        }
    }
}
