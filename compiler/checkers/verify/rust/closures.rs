// Rust gives 1150. A closure reads and changes what is around it.
#[prisma::dapp]
pub mod app {
    #[co] fn twice(mut action: impl FnMut()) { action(); action(); }
    #[co] fn apply<F>(n: u32, change: F) -> u32 where F: FnOnce(u32) -> u32 { if n == 0 { return 9; } change(n) }
    #[co] fn each(items: &mut [u32], change: &mut dyn FnMut(&mut u32)) { for item in items { change(item); } }
    #[co] fn pointer(change: fn(u32) -> u32) -> u32 { apply(change(1), change) }
    #[co] fn double(n: u32) -> u32 { 2 * n }
    pub struct App { #[co] total: u32 }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut calls, mut items) = (0, [1, 2]);
            twice(|| twice(|| { calls += 1; self.total += 10; }));
            each(&mut items, &mut |it| *it *= 30);
            let early = apply(1, |n| { if n > 0 { return 1000; } 0 });
            calls + self.total + items[0] + items[1] + early + pointer(double) + apply(0, double) + apply(3, |n| n)
        }
    }
}

// Rust gives 137. A variable may hold a closure, and `move` takes copies.
#[prisma::dapp]
pub mod app {
    #[co] fn sum_by(count: u32, term: &impl Fn(u32) -> u32) -> u32 { (0..count).map(term).sum() }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut base = 10;
        let plus = move |n: u32| n + base;
        base = 100;
        let mut calls = 0;
        let mut count = || { calls += 1; calls };
        count();
        count();
        let rate = 2;
        let scaled = |n| n * rate;
        let rate = 0;
        plus(plus(1)) + base + calls + scaled(4) + sum_by(3, &scaled) + rate
    }
}

// Rust gives 26. Iterators pass in and out.
#[prisma::dapp]
pub mod app {
    #[co] fn total(items: impl Iterator<Item = u32>) -> u32 { items.sum() }
    #[co] fn count<I: IntoIterator>(items: I) -> u32 where I::Item: Copy { let mut n = 0; for _ in items { n += 1; } n }
    #[co] fn evens(items: &[u32]) -> impl Iterator<Item = u32> { items.iter().copied().filter(|it| it % 2 == 0) }
    pub struct App { #[co] items: Vec<u32> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.items = vec![2, 3, 8];
            total(evens(&self.items).map(|it| it * 2)) + count(&self.items) + total(0..3)
        }
    }
}

// Rust gives 3. What cannot be written out is refused.
#[prisma::dapp]
pub mod app {
    #[co] fn down(n: u32, step: &dyn Fn(u32) -> u32) -> u32 { if n == 0 { 0 } else { 1 + down(step(n), step) } } //~ beyond the limit
    #[co] fn drain(mut items: impl Iterator<Item = u32>) { while let Some(_) = items.next() {} } //~ runs once
    #[co] fn drained() { drain(0..3) }
    #[co] fn kept() { let one = || 1u8; let other = one; } //~ can only be called
    #[co] fn counter() { let mut n = 0u8; let mut next = move || n += 1; next(); } //~ cannot be changed
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        down(3, &|n| n - 1)
    }
}
