// Rust panics. A bound is checked before the next index.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut rows, far) = (vec![vec![1u32]], 9usize);
            rows[far][if far > 0 { return 1 } else { 0 }]
        }
    }
}

// Rust panics. And before the argument of a method.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut rows, far) = (vec![vec![1u32]], 9usize);
            rows[far].push(if far > 0 { return 1 } else { 0 });
            2
        }
    }
}

// Rust gives 1. But after the value of an assignment.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut rows, far) = (vec![vec![1u32]], 9usize);
            rows[far][0] += if far > 0 { return 1 } else { 0 };
            2
        }
    }
}

// Rust gives 50. On integers of Rust's own, the value comes before the place.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut all, mut at) = ([0, 0], 0);
            all[at] += {
                at += 1;
                5
            };
            (all[0] + all[1] * 10) as u32
        }
    }
}
