// Rust gives 10.
// `rules::LIMIT` names the inner module, not the outer one of the same name.

#[prisma::dapp]
pub mod rules {
    pub const LIMIT: u32 = 1000;
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    mod rules {
        pub const LIMIT: u32 = 10;
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            rules::LIMIT //~ on the client
        }
    }
}
