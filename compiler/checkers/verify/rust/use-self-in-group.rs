// Rust gives 1.
// `self` in a group of imports names the enum itself.

#[prisma::dapp]
pub mod terms {
    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq)]
    pub enum Term {
        Short,
        Long,
    }
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    use super::terms::Term::{self};

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            Term::Long as u32
        }
    }
}
