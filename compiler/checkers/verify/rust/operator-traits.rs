// Rust gives 1. Each operator calls its trait.
#[prisma::dapp]
pub mod app {
    use std::ops::*;
    #[co] #[derive(Clone, Copy, Debug, Default, PartialEq)] struct Fixed(i64);
    impl Add for Fixed { type Output = Self; fn add(self, other: Self) -> Self { Fixed(self.0 + other.0) } }
    impl Sub<i64> for Fixed { type Output = i64; fn sub(self, other: i64) -> i64 { self.0 - other } }
    impl Mul for Fixed { type Output = Fixed; fn mul(self, other: Fixed) -> Fixed { Fixed(self.0 * other.0 / 10) } }
    impl Mul<i64> for Fixed { type Output = Fixed; fn mul(self, by: i64) -> Fixed { Fixed(self.0 * by) } }
    impl Mul<Fixed> for i64 { type Output = Fixed; fn mul(self, other: Fixed) -> Fixed { other * self } }
    impl Shl<u8> for Fixed { type Output = Fixed; fn shl(self, by: u8) -> Fixed { Fixed(self.0 << by) } }
    impl Neg for Fixed { type Output = Fixed; fn neg(self) -> Fixed { Fixed(-self.0) } }
    impl AddAssign for Fixed { fn add_assign(&mut self, other: Fixed) { *self = *self + other; } }
    #[co] fn double<T: Add<Output = T> + Copy>(n: T) -> T { n + n }
    pub struct App { #[co] all: [Fixed; 2] }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.all[1] += Fixed(20) * Fixed(30);
            assert_eq!(self.all[1] * 2 + 3 * -Fixed(1), Fixed(117));
            assert_eq!((double(Fixed(2)) << 1) - 1, 7);
            (double(2u8) * 2 == 8) as u32
        }
    }
}

// Rust gives 1. Comparisons, copies and defaults may be written by hand.
#[prisma::dapp]
pub mod app {
    use std::cmp::Ordering;
    #[co] #[derive(Debug, Eq)] struct Ratio(u32, u32);
    impl PartialEq for Ratio { fn eq(&self, other: &Self) -> bool { self.0 * other.1 == other.0 * self.1 } }
    impl Ord for Ratio { fn cmp(&self, other: &Self) -> Ordering { (self.0 * other.1).cmp(&(other.0 * self.1)) } }
    impl PartialOrd for Ratio { fn partial_cmp(&self, other: &Self) -> Option<Ordering> { Some(self.cmp(other)) } }
    impl Default for Ratio { fn default() -> Self { Ratio(1, 1) } }
    impl Clone for Ratio { fn clone(&self) -> Self { Ratio(self.0 * 2, self.1 * 2) } }
    #[co] #[derive(Default)] struct Terms { rate: Ratio, days: u32 }
    #[co] fn larger<T: Ord>(a: T, b: T) -> T { a.max(b) }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        assert!(Ratio(1, 2) == Ratio(2, 4) && Ratio(2, 9) < Ratio(1, 2) && Ratio(1, 3) != Ratio(1, 2));
        assert_eq!(larger(Ratio(1, 2), Ratio(2, 9)).1, 2);
        assert_eq!(Ratio::default().clone().1, 2);
        Terms { days: 3, ..Default::default() }.rate.0
    }
}

// Rust gives 118. Conversions go both ways, beside the built-in ones.
#[prisma::dapp]
pub mod app {
    #[co] struct Cents(u32);
    impl From<u8> for Cents { fn from(euros: u8) -> Self { Cents(u32::from(euros) * 100) } }
    impl From<Cents> for u32 { fn from(cents: Cents) -> u32 { cents.0 } }
    #[co] #[derive(Debug)] enum Level { Low, High }
    impl TryFrom<u32> for Level {
        type Error = u32;
        fn try_from(n: u32) -> Result<Self, Self::Error> { match n { 0 => Ok(Level::Low), 1 => Ok(Level::High), _ => Err(n) } }
    }
    #[co] fn paid(amount: impl Into<Cents>) -> u32 { amount.into().0 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let (cents, wide): (Cents, u32) = (1u8.into(), 2u8.into());
        let level: Level = 1u32.try_into().unwrap();
        let narrow: u8 = 3u32.try_into().unwrap();
        u32::from(cents) + wide + paid(Cents(4)) + paid(0u8) + level as u32 + narrow as u32 + Level::try_from(8).unwrap_err()
    }
}

// Rust gives 12. `Index` reads, and `IndexMut` writes.
#[prisma::dapp]
pub mod app {
    use std::ops::{Index, IndexMut};
    #[co] #[derive(Default)] struct Grid([u32; 4]);
    impl Index<(usize, usize)> for Grid { type Output = u32; fn index(&self, (x, y): (usize, usize)) -> &u32 { &self.0[2 * y + x] } }
    impl IndexMut<(usize, usize)> for Grid { fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut u32 { &mut self.0[2 * y + x] } }
    pub struct App { #[co] grid: Grid }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.grid[(1, 1)] = 5;
            self.grid[(1, 1)] += 1;
            self.grid[(1, 1)] + self.grid.0[3]
        }
    }
}
