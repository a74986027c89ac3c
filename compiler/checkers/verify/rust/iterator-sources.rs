// Rust gives 746998209. The functions of `std::iter`.
#[prisma::dapp]
pub mod app {
    use std::iter::{self, once, repeat_n};
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let (mut calls, mut next) = (0, 1u64);
        let a = digits(once(7).chain([1, 2]).chain(iter::empty()).chain(once(3)));
        let b = digits(iter::repeat(4).take(2).chain(repeat_n(5, 3)));
        let c = digits(iter::successors(Some(1u64), |it| { calls += 1; it.checked_mul(1000) }).take(3));
        let d = digits(iter::successors(Some(100u64), |it| (*it > 0).then(|| it / 3)));
        let e = digits(std::iter::zip([1u64, 2, 3], 5..).map(|(a, b)| a * b));
        let f = digits(iter::from_fn(|| { next *= 2; (next < 20).then_some(next) }));
        let g = digits(iter::repeat_with(|| { next += 1; next }).take(2));
        let h = digits([1, 2, 3].into_iter().cycle().skip(2).take(5).chain((0..0).cycle()));
        let i = digits([8u64, 9].iter().zip(iter::repeat(2)).map(|(a, b)| a * b));
        digits([a, b, c, d, e, f, g, h, i, calls, next].into_iter())
    }
}

// Rust gives 919145754. An `Option` has one item or none.
#[prisma::dapp]
pub mod app {
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    pub struct App { #[co] best: Option<u64> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let (mut some, none, mut all) = (Some(3u64), None::<u64>, vec![1]);
            all.extend(some);
            all.extend(none);
            for it in &mut some { *it += 1; }
            self.best.iter_mut().for_each(|it| *it = 50);
            self.best = Some(5);
            self.best.iter_mut().for_each(|it| *it += 1);
            for it in Some(8).into_iter().chain(some) { some = None; all.push(it); }
            digits(all.iter().chain(none.iter()).chain(&self.best).chain(all.first()).copied())
        }
    }
}

// Rust gives 46243. `Option`s and `Result`s are summed and collected up to the first failure.
#[prisma::dapp]
pub mod app {
    #[co] fn halves(items: &[u64]) -> Option<Vec<u64>> { items.iter().map(|it| (it % 2 == 0).then_some(it / 2)).collect() }
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut calls = 0;
        let sum: Option<u64> = (0..5u64).map(|it| { calls += 1; 2u64.checked_sub(it) }).sum();
        let product = [Some(2u64), Some(3)].into_iter().product::<Option<u64>>();
        let all = (1..4u64).map(|it| it.checked_sub(1)).collect::<Option<Vec<_>>>().unwrap();
        let none: Option<Vec<_>> = all.iter().map(|it| it.checked_sub(1)).collect();
        let kept: Vec<Option<u64>> = [None, Some(1)].into_iter().collect();
        let fine: Result<u64, u8> = [Ok(1), Ok(2)].into_iter().sum();
        let failed = [Ok(1), Err(7), Err(8)].into_iter().sum::<Result<u64, u8>>();
        assert!(sum.is_none() && none.is_none() && halves(&[2, 3]).is_none() && failed == Err(7) && kept.len() == 2);
        calls * 10_000 + product.unwrap() * 1000 + all[2] * 100 + halves(&[2, 8]).unwrap()[1] * 10 + fine.unwrap()
    }
}

// Rust gives 23. `from_iter`, `len`, `eq` and `partial_cmp`.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let items = Vec::from_iter([1u64, 2, 1]);
        let more = Vec::<u64>::from_iter(items.iter().map(|it| it + 1));
        assert!(items.iter().eq(items.iter().rev()) && items.iter().ne(&more));
        assert!(!items.iter().eq(&items[..2]) && !items[..2].iter().eq(&items));
        assert!(items.iter().filter(|it| **it < 2).eq(&[1, 1]));
        assert!(more.iter().nth_back(1) == Some(&3) && (1..4).rfold(0, |all, it| all * 10 + it) == 321);
        assert!(items.iter().is_sorted_by_key(|it| *it / 3) && [1u64, 300].iter().flat_map(|it| u8::try_from(*it)).count() == 1);
        assert!(more[1].partial_cmp(&8) == Some(std::cmp::Ordering::Less) && more[1].lt(&4));
        (items.iter().skip(1).map(|it| it - 9).len() * 10 + (2..9u32).step_by(3).len()) as u64
    }
}

// Rust gives 1124195. An iterator may have a name. It starts at its `let`, and runs where it is used.
#[prisma::dapp]
pub mod app {
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    pub struct App { #[co] items: Vec<u64> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            self.items = vec![1, 2, 3];
            let (mut end, mut calls) = (4u64, 0);
            let range = 1..end;
            end = 9;
            let unused = self.items.iter().map(|it| it - 9);
            let doubled = self.items.iter().map(|it| { calls += 1; it * 2 });
            let length = doubled.len() as u64;
            let large = doubled.filter(|it| *it > 2);
            let first = digits(large.zip(range).map(|(a, b)| a + b));
            let mut total = 0;
            for round in 0..2 {
                let rest = self.items.iter_mut().skip(round);
                for it in rest { *it += 1; total += *it; }
            }
            first * 1000 + total * 10 + length + end + calls
        }
    }
}

// Rust gives 3. It runs once.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut twice = 0..3u64;
        let first = twice.next().unwrap();
        first + twice.sum::<u64>() //~ is used before
    }
}

// Rust gives 3. So it cannot be used in a loop.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut items = 0..3u64;
        let mut total = 0;
        while let Some(it) = items.next() { total += 1; } //~ in a loop
        total
    }
}
