// Rust gives 1.
// `>` on an enum calls its hand-written `PartialOrd`, in which gold is highest.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq)]
    pub enum Medal {
        Gold,
        Silver,
        Bronze,
    }

    impl PartialOrd for Medal {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            (*other as u8).partial_cmp(&(*self as u8))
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
            if Medal::Gold > Medal::Bronze { 1 } else { 2 } //~ `PartialOrd`
        }
    }
}
