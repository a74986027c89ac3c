// Rust gives 232.
// An imported type called `u16` shadows the primitive one.

pub mod narrow {
    #[allow(non_camel_case_types)]
    pub type u16 = u8;
}

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;
    use super::narrow::*;

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let paid: u32 = 1000;
            paid as u16 as u32 //~ on the client
        }
    }
}
