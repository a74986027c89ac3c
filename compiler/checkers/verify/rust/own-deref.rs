// Rust gives 10.
// `*` on a value calls its hand-written `Deref`.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq)]
    pub enum Coin {
        Penny,
        Dime,
    }

    impl std::ops::Deref for Coin {
        type Target = u8;

        fn deref(&self) -> &u8 {
            match self {
                Coin::Penny => &1,
                Coin::Dime => &10,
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
            let coin = Coin::Dime;
            *coin as u32 //~ `Deref`
        }
    }
}
