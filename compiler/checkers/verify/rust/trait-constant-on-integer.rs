// Rust gives 3000.
// `u32::ONE` is the constant of the trait in scope, a fixed-point one.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    trait Fixed {
        const ONE: Self;
    }

    impl Fixed for u32 {
        const ONE: u32 = 1000;
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            3 * u32::ONE //~ Rust may take
        }
    }
}
