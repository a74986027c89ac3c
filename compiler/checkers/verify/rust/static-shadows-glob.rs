// Rust gives 10.
// A static of the module shadows the constant that a glob brings in.

#[prisma::dapp]
pub mod defaults {
    pub const LIMIT: u32 = 1000;
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    use super::defaults::*;

    static LIMIT: u32 = 10;

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            LIMIT //~ on the client
        }
    }
}
