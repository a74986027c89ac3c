// Rust gives 55. A `const fn` may loop, and a constant may stand before it.
#[prisma::dapp]
pub mod app {
    const SUM: u32 = triangle(10);
    #[co] const fn triangle(mut n: u32) -> u32 {
        let mut sum = 0;
        'all: loop {
            if n == 0 { break 'all; }
            sum += n;
            n -= 1;
        }
        sum
    }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        SUM
    }
}

// Rust gives 240. It may recurse, return early, and run on chain as well.
#[prisma::dapp]
pub mod maths { #[co] #[cl] pub const fn factorial(n: u32) -> u32 { if n == 0 { return 1; } n * factorial(n - 1) } }
#[prisma::dapp]
pub mod app {
    const FIVE: u32 = super::maths::factorial(5);
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        FIVE + super::maths::factorial(5)
    }
}

// Rust gives 49. It may fill a table, and give the length of an array.
#[prisma::dapp]
pub mod app {
    #[co] const fn size() -> u8 { 8 }
    const SQUARES: [u32; size() as usize] = {
        let (mut table, mut i) = ([0; size() as usize], 0u8);
        while i < size() {
            table[i as usize] = (i * i) as u32;
            i += 1;
        }
        table
    };
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        SQUARES[7]
    }
}

// Rust gives 134. It may be a method, also one that changes `self`.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct Rate { bits: u8 }
    impl Rate {
        const BASE: Rate = Self::new(3).raised();
        const fn new(bits: u8) -> Self { Rate { bits } }
        const fn shift(&mut self, by: u32) { self.bits <<= by; }
        const fn raised(mut self) -> Self { self.shift(7); self.bits |= 6; self }
    }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Rate::BASE.bits as u32
    }
}

// Rust gives 12. It may take a slice, and give an `Option`.
#[prisma::dapp]
pub mod app {
    #[co] const fn half(x: u32) -> Option<u32> { if x % 2 == 0 { Some(x / 2) } else { None } }
    #[co] const fn sum(all: &[u32]) -> u32 {
        let (mut i, mut sum) = (0, 0);
        while i < all.len() { sum += all[i]; i += 1; }
        sum
    }
    const HALF: u32 = match half(12) { Some(x) => x, None => panic!("odd") };
    const SUM: u32 = sum(&[1, 2, 3]);
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        HALF + SUM
    }
}
