// Rust gives 11.
// A tuple that holds `self` holds the reference, so a write through it changes the receiver.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq)]
    pub struct Counter {
        count: u32,
    }

    impl Counter {
        fn bump(&mut self) {
            let mut job = (self, 10); //~ cannot be used as a value
            job.0.count += job.1;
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
            let mut counter = Counter { count: 1 };
            counter.bump();
            counter.count
        }
    }
}
