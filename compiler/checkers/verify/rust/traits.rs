// Rust gives 1143. Provided methods, supertraits, constants and types.
#[prisma::dapp]
pub mod app {
    trait Named { const ID: u32; }
    trait Fee: Named {
        const RATE: u32 = 10;
        type Amount: Into<u32>;
        fn flat() -> Self::Amount;
        fn fee(&self, n: u32) -> u32 { n * Self::RATE + Self::ID + Self::flat().into() }
    }
    #[co] struct Free;
    #[co] struct Dear { extra: u32 }
    impl Named for Free { const ID: u32 = 1; }
    impl Named for Dear { const ID: u32 = 2; }
    impl Fee for Free { const RATE: u32 = 0; type Amount = u8; fn flat() -> u8 { 3 } }
    impl Fee for Dear {
        type Amount = u16;
        fn flat() -> u16 { 100 }
        fn fee(&self, n: u32) -> u32 { n + self.extra }
    }
    #[co] fn charge<F: Fee>(fee: &F) -> u32 { fee.fee(5) + F::RATE }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let Free = Free;
        charge(&Free) + charge(&Dear { extra: 1000 }) + <Dear as Fee>::flat() as u32 + Fee::fee(&Free, 1) + Dear::ID * Dear::RATE
    }
}

// Rust gives 2121. Generic code sees the trait's member, where other code sees the type's.
#[prisma::dapp]
pub mod app {
    trait Number: Copy { const ZERO: Self; fn pow(self, n: u32) -> u32; fn is_zero(self) -> bool; }
    impl Number for u32 { const ZERO: u32 = 1; fn pow(self, _: u32) -> u32 { 20 } fn is_zero(self) -> bool { true } }
    trait Get { fn get(&self) -> u32; }
    #[co] struct Cell;
    impl Cell { fn get(&self) -> u32 { 1000 } }
    impl Get for Cell { fn get(&self) -> u32 { self.get() / 10 } }
    #[co] fn got(cell: impl Get) -> u32 { cell.get() }
    #[co] fn raised<T: Number>(_: T) -> u32 { T::ZERO.pow(2) }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Cell.get() + got(Cell) + raised(0u32) + 10u32.pow(3) + (5u32.is_zero() as u32) * u32::ZERO
    }
}

// Rust gives 27. The split struct has traits too.
#[prisma::dapp]
pub mod app {
    trait Ledger {
        fn store(&mut self, n: u32);
        fn before(&mut self) {}
        fn add(&mut self, n: u32) { self.before(); self.store(n); }
    }
    impl Ledger for App {
        fn store(&mut self, n: u32) { self.total += n; }
        fn before(&mut self) { self.total *= 2; }
    }
    pub struct App { #[co] total: u32 }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.add(10);
            Ledger::add(self, 7);
            self.total
        }
    }
}

// Rust gives 17. A block may be for every type with a bound, for slices, or one for each argument.
#[prisma::dapp]
pub mod app {
    trait Size { fn size(&self) -> u32; }
    trait Twice { fn twice(&self) -> u32; }
    impl<T: Size> Twice for T { fn twice(&self) -> u32 { 2 * self.size() } }
    impl Size for bool { fn size(&self) -> u32 { 1 } }
    impl<A: Size, B: Size> Size for (A, B) { fn size(&self) -> u32 { self.0.size() + self.1.size() } }
    trait Total { fn total(&self) -> u32; }
    impl Total for [u32] { fn total(&self) -> u32 { self.iter().sum() } }
    trait As<T> { fn get(&self) -> T; }
    impl As<u8> for bool { fn get(&self) -> u8 { 3 } }
    impl As<u32> for bool { fn get(&self) -> u32 { 4 } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let (small, large): (u8, u32) = (true.get(), true.get());
        (true, (false, true)).twice() + [1u32, 1].total() + vec![2u32].total() + small as u32 + large
    }
}

// Rust gives 1. A block that the contract cannot use is named at the call.
#[prisma::dapp]
pub mod app {
    trait Size { fn size(&self) -> u32; }
    #[cl] impl Size for u8 { fn size(&self) -> u32 { 1 } }
    #[co] fn size(of: impl Size) -> u32 { of.size() } //~ on the client
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        size(1u8)
    }
}
