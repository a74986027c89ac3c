// Rust gives 2.
// Variants that a glob imports serve as values and as patterns.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    use self::Light::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq)]
    pub enum Light {
        Red,
        Amber,
        Green,
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let light = Amber;
            match light {
                Red => 1,
                Amber => 2,
                Green => 3,
            }
        }
    }
}
