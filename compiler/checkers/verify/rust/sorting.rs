// Rust gives 664314.
// Long lists are sorted stably.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let mut pairs: Vec<(u32, u32)> = (0..40u32).map(|i| (i * 37 % 11, i)).collect();
            pairs.sort_by_key(|pair| pair.0);
            let first = pairs.iter().fold(0, |all, pair| (all * 31 + pair.1) % 1000003);
            pairs.sort_by(|a, b| (b.1 % 3).cmp(&(a.1 % 3)));
            pairs.iter().fold(first, |all, pair| (all * 31 + pair.1) % 1000003)
        }
    }
}

// Rust gives 449070.
// A range can be sorted, filled, reversed and overwritten.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let mut items: Vec<i32> = (0..50i32).map(|i| i * 53 % 41 - 20).collect();
            items[5..45].sort_unstable();
            items[..4].fill(7);
            items[46..].reverse();
            items[10..=12].copy_from_slice(&[1, 2, 3]);
            items.iter().fold(0, |all, item| (all * 31 + (*item + 20) as u32) % 1000003)
        }
    }
}

// Rust panics.
// The lengths must agree.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let mut items = vec![1u32; 3];
            items.copy_from_slice(&[1, 2]);
            items[0]
        }
    }
}
