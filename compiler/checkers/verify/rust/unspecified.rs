// Rust gives 1. How often a sort runs its closure is up to the library.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        runs: u32,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut list, mut runs) = (vec![2u32, 1], 0u32);
            list.sort_by_key(|it| { runs += 1; *it }); //~ how often `sort_by_key` runs
            list.sort_by(|a, b| { self.runs += 1; a.cmp(b) }); //~ how often `sort_by` runs
            list.iter().map(|it| { runs += 1; *it }).zip(0..1u8).count(); //~ how often `zip` runs
            list[0]
        }
    }
}

// Rust panics. A `Drop` runs.
#[prisma::dapp]
pub mod app {
    #[co]
    #[cl]
    pub struct Fuse(u8); //~ has a `Drop`
    impl Drop for Fuse {
        fn drop(&mut self) {
            panic!()
        }
    }
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let _fuse = Fuse(1);
            1
        }
    }
}
