// Rust gives 30.
// An inherent `default` that stands outside the module is chosen before the derived one.

impl app::Terms {
    pub fn default() -> Self {
        app::Terms { days: 30 }
    }
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy, Default)]
    pub struct Terms {
        pub days: u32,
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            Terms::default().days //~ Rust may take
        }
    }
}
