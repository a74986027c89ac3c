// Rust gives 30.
// `..Default::default()` fills the remaining fields of a struct.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy, Default)]
    pub struct Terms {
        days: u32,
        fee: u32,
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let terms = Terms {
                days: 30,
                ..Default::default()
            };
            terms.days + terms.fee
        }
    }
}
