#![deny(warnings)]

#[prisma::dapp]
mod piggy_bank {
    pub struct PiggyBank;

    #[co]
    impl PiggyBank {
        #[cross]
        #[payable]
        fn feed(&mut self) {}
    }
}

fn main() {}
