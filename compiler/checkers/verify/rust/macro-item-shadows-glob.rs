// Rust gives 10.
// A constant that a macro declares shadows the one that a glob brings in.

#[prisma::dapp]
pub mod defaults {
    pub const LIMIT: u32 = 1000;
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    use super::defaults::*;

    macro_rules! setting {
        ($name:ident = $value:expr) => {
            const $name: u32 = $value;
        };
    }

    setting!(LIMIT = 10); //~ a macro may define

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            LIMIT
        }
    }
}
