// Rust gives 3.
// An element of `vec!` whose condition is false is left out.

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
            let fees: Vec<u32> = vec![
                1,
                #[cfg(test)] //~ cannot stand
                100,
                2,
            ];
            let mut sum: u32 = 0;
            for fee in fees {
                sum += fee;
            }
            sum
        }
    }
}
