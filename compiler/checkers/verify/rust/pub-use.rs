// Rust gives 6.
// A module passes on a constant and a function with `pub use`.

#[prisma::dapp]
pub mod base {
    pub const FEE: u32 = 3;

    #[co]
    pub fn double(amount: u32) -> u32 {
        amount * 2
    }
}

#[prisma::dapp]
pub mod rules {
    pub use super::base::{FEE, double};
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    use super::rules;

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            rules::double(rules::FEE)
        }
    }
}
