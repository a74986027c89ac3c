// Rust gives 233890917. The methods that take a range.
#[prisma::dapp]
pub mod app {
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    pub struct App { #[co] queue: Vec<u64> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items: Vec<u64> = (1..=9).collect();
            items.drain(1..3);
            let a = digits(items.drain(..=1).rev());
            items.copy_within(..3, 1);
            items.copy_within(3.., 0);
            self.queue = items.clone();
            let b = digits(self.queue.drain(3..).take(1));
            self.queue.drain(..1);
            assert!(items.get(3..2).is_none() && items.get(..6).is_none() && items.get(5..).unwrap().is_empty());
            let c = digits(items.get(1..=2).unwrap().iter().copied());
            let d = b"abcd".get(2..).map_or(0, |it| it[0] as u64);
            digits([a, b, c, d].into_iter().chain(items).chain(self.queue.clone()))
        }
    }
}

// Rust panics. A range must lie inside.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut items = vec![1u64, 2];
        items.drain(1..3);
        0
    }
}

// Rust panics. So must the target.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut items = [1u64, 2];
        items.copy_within(0..2, 1);
        0
    }
}

// Rust gives 1730. The rest of a slice may have a name.
#[prisma::dapp]
pub mod app {
    #[co] fn total(items: &[u64]) -> u64 { match items { [] => 0, [first, rest @ ..] => first + 2 * total(rest) } }
    #[co] fn mirrored(text: &[u8]) -> bool { match text { [a, inner @ .., b] => a == b && mirrored(inner), _ => true } }
    pub struct App { #[co] items: Vec<u64> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            self.items = vec![4, 5, 6];
            assert!(mirrored(b"abcba") && !mirrored(b"abca"));
            let stored = match &self.items[..] {
                [rest @ .., 5] | [9, rest @ ..] if rest.len() > 5 => 0,
                [rest @ .., last] if rest[0] == 4 => rest[1] * last,
                _ => 1,
            };
            let [_, _, _, none @ ..] = &self.items[..] else { return 0 };
            total(&[1, 2, 3]) * 100 + stored + none.len() as u64
        }
    }
}

// Rust gives 887263528. A function can change a part, also of a field.
#[prisma::dapp]
pub mod app {
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    #[co] fn quicksort<T: Ord>(items: &mut [T]) -> u64 {
        if items.len() < 2 { return 1; }
        let (last, mut low) = (items.len() - 1, 0);
        for at in 0..last {
            if items[at] < items[last] { items.swap(at, low); low += 1; }
        }
        items.swap(low, last);
        quicksort(&mut items[..low]) + quicksort(&mut items[low + 1..])
    }
    #[co] fn mark(bytes: &mut [u8], with: u8) { bytes[0] = with; }
    pub struct App { #[co] items: Vec<u64> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let (mut local, mut bytes, mut pairs) = ([9, 7, 8, 3, 1, 0], [0u8; 4], vec![(2, 1), (1, 5), (1, 2)]);
            self.items = vec![5, 3, 9, 1, 4];
            let calls = quicksort(&mut local[1..=4]) + quicksort(&mut self.items) + quicksort::<(u64, u64)>(&mut pairs);
            mark(&mut bytes[2..], 7);
            for it in &mut self.items[3..] { *it += 10; }
            local[..3].iter_mut().rev().enumerate().for_each(|(at, it)| *it += at as u64);
            digits(local.into_iter().chain(self.items.clone()).chain([calls, bytes[2] as u64, pairs[0].1]))
        }
    }
}

// Rust panics. That part must lie inside too.
#[prisma::dapp]
pub mod app {
    #[co] fn nothing(_: &mut [u64]) {}
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut items = vec![1];
        nothing(&mut items[1..2]);
        0
    }
}
