// Rust gives 1.
// `==` on a struct calls its hand-written `PartialEq`, which ignores the note.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy)]
    pub struct Ticket {
        id: u32,
        note: u32,
    }

    impl PartialEq for Ticket {
        fn eq(&self, other: &Self) -> bool {
            self.id == other.id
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
            let first = Ticket { id: 1, note: 10 };
            let second = Ticket { id: 1, note: 20 };
            if first == second { 1 } else { 2 } //~ `PartialEq`
        }
    }
}
