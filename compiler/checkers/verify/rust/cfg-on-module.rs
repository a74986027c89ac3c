// Rust gives 1.
// A module whose condition is false does not exist, so the contract is `App` and not its mock.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            1
        }
    }
}

#[cfg(test)]
#[prisma::dapp]
pub mod mock {
    use prisma::prelude::*;

    pub struct Mock {
        #[co]
        total: u32,
    }

    #[co]
    impl Mock {
        #[cross]
        fn answer(&mut self) -> u32 {
            999
        }
    }
}
