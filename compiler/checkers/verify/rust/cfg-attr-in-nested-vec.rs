// Rust gives 8.
// A `cfg_attr` that yields a false condition removes an element deep inside `vec!`.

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
            let rows: Vec<Vec<u32>> = vec![
                vec![
                    #[cfg_attr(all(), cfg(any()))] //~ cannot stand
                    7,
                    8
                ];
                2
            ];
            rows[1][0]
        }
    }
}
