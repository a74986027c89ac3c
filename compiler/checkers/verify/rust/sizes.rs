// Rust gives 15. The length of an array is a `usize`.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        [0u8; !0 >> 60].len() as u32
    }
}

// Rust gives 0. A cast to `usize` keeps 64 bits.
#[prisma::dapp]
pub mod app {
    const N: usize = (1u128 << 64) as usize;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        N as u32 + (N >> 32) as u32
    }
}

// Rust gives 1. A `usize` constant keeps its width in an expression.
#[prisma::dapp]
pub mod app {
    const N: usize = 1;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let inverse = !N;
        ((inverse >> 63) + (N << 63 << 1)) as u32
    }
}

// Rust panics. It overflows at 64 bits.
#[prisma::dapp]
pub mod app {
    const N: usize = 1 << 63;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut twice = N;
        twice += N;
        (twice >> 60) as u32
    }
}

// Rust gives 232. The program's `usize` is another type.
#[prisma::dapp]
pub mod app {
    type usize = u8;
    const N: usize = 1000u32 as usize;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        N as u32
    }
}

// Rust gives 65. It has the methods of a `usize`.
#[prisma::dapp]
pub mod app {
    const NONE: usize = 0;
    const ALL: usize = usize::MAX;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        NONE.leading_zeros() + ALL.checked_add(1).is_none() as u32
    }
}
