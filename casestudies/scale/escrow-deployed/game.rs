//! Each game has a deployment of its own.

#[path = "../escrow/rules.rs"]
mod rules;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;

    pub struct Escrow {}

    #[co]
    impl Escrow {
        fn init(&mut self, arbiter: Address, price: U256) {
            rules::sell(sender(), arbiter, price);
        }
    }
}
