// Rust gives 66.
// A message is not evaluated while its assertion holds.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            assert!(self.note(1) == 1, "{}", self.note(2));
            assert_ne!(Some(self.note(3)), None, "{why}", why = self.note(4));
            assert_eq!((1, 2), (1, 2));
            self.log
        }
    }
}

// Rust panics.
// An assertion that fails.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            assert_eq!(1 + 1, 3, "it is {}", 2);
            0
        }
    }
}

// Rust panics.
// `todo!` has any type.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            todo!()
        }
    }
}
