// Rust gives 168.
// A `const fn` computes a constant.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    const fn hours(days: u32) -> u32 {
        days * 24
    }

    const WEEK: u32 = hours(7);

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            WEEK
        }
    }
}
