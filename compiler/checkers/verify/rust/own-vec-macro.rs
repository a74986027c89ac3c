// Rust gives 100.
// A macro called `vec` that the module defines replaces the standard one.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    macro_rules! vec {
($($item:expr),*) => { Vec::from([$($item * 100),*]) };
}

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let fees: Vec<u32> = vec![1, 2]; //~ own `vec!`
            fees[0]
        }
    }
}
