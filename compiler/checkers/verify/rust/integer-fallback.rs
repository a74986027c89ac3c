// Rust gives 38. An exponent is a `u32`.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let n = 3;
            2u32.pow(n) + (!n).count_ones()
        }
    }
}

// Rust gives 64. A count is a `usize`.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let n = 2;
            [1u8, 2, 3].iter().take(n).count() as u32 + n.leading_zeros()
        }
    }
}

// Rust gives 125. So are an index and a length, where their width shows.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (list, at) = (vec![1u32, 2], 0);
            list[at] + list.len().leading_zeros() + at.wrapping_sub(4).count_ones()
        }
    }
}

// Rust gives 1. Any other integer is an `i32`.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let n = 3;
            (!n < 0) as u32 * ((1 << 4) as u32 - 15) + !0xff_ffff_ffff as u64 as u32
        }
    }
}

// Rust gives 1. A shift can reach its sign.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let n = 31u8;
            ((1 << n) as u64 > 1 << 32) as u32 //~ depends on the width
        }
    }
}
