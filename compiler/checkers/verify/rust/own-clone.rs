// Rust gives 2.
// `clone` calls the hand-written `Clone`, which counts the copies.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub struct Print {
        copy: u32,
    }

    impl Clone for Print {
        fn clone(&self) -> Self {
            Print {
                copy: self.copy + 1,
            }
        }
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let original = Print { copy: 0 };
            original.clone().clone().copy //~ `Clone`
        }
    }
}
