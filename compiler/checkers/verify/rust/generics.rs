// Rust gives 32. Arguments are inferred or stated, and a slice takes any collection.
#[prisma::dapp]
pub mod app {
    #[co] fn missing<T>(got: &[Option<T>]) -> u32 { got.iter().filter(|it| it.is_none()).count() as u32 }
    #[co] fn largest<T>(items: &[T]) -> T where T: PartialOrd + Copy {
        let mut best = items[0];
        for &item in items { if item > best { best = item; } }
        best
    }
    #[co] fn exchange<T: Copy>(items: &mut [T]) { items.swap(0, 1); }
    #[co] fn longer<'a>(a: &'a str, b: &'a str) -> &'a str { if a.len() > b.len() { a } else { b } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut bytes = vec![1u8, 9];
        exchange(&mut bytes);
        missing::<u32>(&[None, Some(1)]) + missing(&[None::<bool>]) + largest(&[3, 18, 2]) + bytes[0] as u32
            + longer("a", "bcd").len() as u32
    }
}

// Rust gives 4329. Const parameters size arrays, and are values.
#[prisma::dapp]
pub mod app {
    #[co] fn total<const N: usize>(items: [u32; N]) -> u32 { items.iter().sum::<u32>() + N as u32 }
    #[co] fn filled<T: Copy, const N: usize>(item: T) -> [T; N] { [item; N] }
    #[co] fn scaled<const BY: u32, const ON: bool>(n: u32) -> u32 { if ON { n * BY } else { n } }
    const THREE: usize = 3;
    #[co] struct Ring<T, const N: usize = 2> { items: [T; N], next: usize }
    impl<T: Copy + Default, const N: usize> Ring<T, N> {
        const LAST: usize = N - 1;
        fn new() -> Self { Self { items: [T::default(); N], next: 0 } }
        fn push(&mut self, item: T) { self.items[self.next % N] = item; self.next += 1; }
    }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut ring: Ring<u32, THREE> = Ring::new();
        for n in 1..=4 { ring.push(n); }
        let ones: [u32; 4] = filled(1);
        scaled::<1000, true>(4) + total(ring.items) + total(ones) + total(filled::<u32, { 1 + 1 }>(3))
            + scaled::<7, false>(300) + Ring::<bool>::LAST as u32
    }
}

// Rust gives 19. Generic types lie in storage, and a block may be for some arguments only.
#[prisma::dapp]
pub mod app {
    #[co] #[derive(Default)] struct Stack<T> { items: Vec<T> }
    impl<T> Stack<T> {
        fn push(&mut self, item: T) { self.items.push(item); }
        fn top(&self) -> Option<&T> { self.items.last() }
        fn map<U>(&self, change: impl Fn(&T) -> U) -> Stack<U> { Stack { items: self.items.iter().map(change).collect() } }
    }
    impl Stack<u32> { fn sum(&self) -> u32 { self.items.iter().sum() } }
    impl Stack<bool> { fn sum(&self) -> u32 { self.items.len() as u32 } }
    #[co] #[derive(Default)] enum Slot<T> { #[default] Empty, Full { value: T } }
    type Slots<T> = [Slot<T>; 2];
    pub struct App { #[co] stack: Stack<u32>, #[co] slots: Slots<(u8, u32)> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.stack.push(7);
            self.stack.push(2);
            self.slots[1] = Slot::Full { value: (1, 5) };
            let Slot::Full { value: (a, b) } = self.slots[1] else { return 0 };
            self.stack.sum() + self.stack.map(|n| *n > 3).sum() + *self.stack.top().unwrap() + a as u32 + b
        }
    }
}

// Rust gives 129. A generic function may call itself, and a marker keeps amounts apart.
#[prisma::dapp]
pub mod app {
    use std::marker::PhantomData;
    use std::ops::{Add, Mul};
    #[co] fn power<T: Mul<Output = T> + Copy>(base: T, n: u32) -> T { if n == 1 { base } else { base * power(base, n - 1) } }
    #[co] fn sum<T: Add<Output = T> + Default>(items: Vec<T>) -> T { items.into_iter().fold(T::default(), |a, b| a.add(b)) }
    #[co] fn widen<T: Into<u32>>(n: T) -> u32 { n.into() + 1 }
    #[co] struct Wei;
    #[co] struct Amount<Unit>(u32, PhantomData<Unit>);
    #[co] fn amount<Unit>(n: u32) -> Amount<Unit> { Amount(n, PhantomData) }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        power(2u8, 3) as u32 + power(10, 2) + sum(vec![4, 5]) + widen(1u8) + widen(true) + amount::<Wei>(8).0
    }
}

// Rust gives 1. An error is reported where it is caused.
#[prisma::dapp]
pub mod app {
    #[co] fn shown<T: std::fmt::Debug + Ord>(a: T, b: T) -> bool { a < b } //~ has no order
    #[co] fn opaque() -> impl Copy { 1u8 } //~ no value can have this type
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        shown(vec![1u8], vec![2]) as u32
    }
}
