// Rust gives 50.
// A glob import whose condition is false brings in nothing.

#[prisma::dapp]
pub mod cheap {
    #[co]
    pub fn price() -> u32 {
        1
    }
}

#[prisma::dapp]
pub mod normal {
    #[co]
    pub fn price() -> u32 {
        50
    }
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    #[cfg(feature = "cheap")] //~ depends on a `cfg`
    use super::cheap::*;
    #[cfg(not(feature = "cheap"))]
    use super::normal::*;

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            price()
        }
    }
}
