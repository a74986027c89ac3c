// Rust gives 33625. A function inside a function hides the module's, and may be recursive or generic.
#[prisma::dapp]
pub mod app {
    #[co] fn step() -> u64 { 1 }
    #[co] fn other() -> u64 { fn step() -> u64 { 3 } step() }
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        const fn square(n: u64) -> u64 { n * n }
        const AREA: u64 = square(3);
        fn step() -> u64 { fn step() -> u64 { 2 } step() + self::step() }
        fn gcd(a: u64, b: u64) -> u64 { if b == 0 { a } else { gcd(b, a % b) } }
        fn twice<T>(start: T, change: impl Fn(T) -> T) -> T { change(change(start)) }
        step() * 10_000 + other() * 1000 + gcd(12, 18) * 100 + twice(2, square) + AREA
    }
}
