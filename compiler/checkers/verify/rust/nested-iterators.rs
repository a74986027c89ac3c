// Rust gives 692174160. `flat_map` and `flatten` take ranges, collections and `Option`s.
#[prisma::dapp]
pub mod app {
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let rows = vec![vec![1u64, 2], vec![], vec![3, 4, 5]];
        let a = digits(rows.iter().flatten().copied());
        let b = digits(rows.iter().flat_map(|row| row.iter().rev().map(|it| it * 2)));
        let c = digits((0..4u64).flat_map(|i| (0..i).map(move |j| i * 10 + j)).filter(|it| it % 2 == 0));
        let d = digits((0..3u64).flat_map(|i| [i, i + 7]).skip(1).step_by(2));
        let e = digits((0..5u64).flat_map(|i| i.checked_sub(2)));
        let f = digits((0..5u64).flat_map(|i| { let less = i.checked_sub(3)?; Some(less + 1) }));
        let g = digits((1..3u64).flat_map(|i| { let twice = i * 2; (i..twice).flat_map(move |j| j..=twice) }));
        let h = digits([[1u64, 2], [3, 4]].into_iter().filter(|it| it[0] > 1).flatten());
        let i = digits(rows.into_iter().flatten().enumerate().map(|(at, it)| at as u64 * it).zip(5..9).map(|(a, b)| a + b));
        digits([a, b, c, d, e, f, g, h, i].into_iter())
    }
}

// Rust gives 590542192. `continue` goes to the next item, `break` leaves all loops, and none runs further than it must.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let (mut calls, mut total) = (0u64, 0u64);
        for (x, y) in (0..4u64).flat_map(|x| (0..4u64).map(move |y| (x, y))) {
            if y == 1 { continue; }
            if x == 2 { break; }
            total = total * 7 + x + y;
        }
        let taken: u64 = (1..9u64).flat_map(|x| { calls += 1; 0..x }).take(3).sum();
        let found = (1..9u64).flat_map(|x| { calls += 10; 0..x }).position(|it| it == 3).unwrap();
        let last = (0..4u64).flat_map(|x| x..3).last().unwrap();
        total * 100_000 + calls * 1000 + taken * 100 + found as u64 * 10 + last
    }
}

// Rust gives 32202. The inner loop may change a field, or read it in place.
#[prisma::dapp]
pub mod app {
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    pub struct App { #[co] rows: Vec<Vec<u64>> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            self.rows = vec![vec![1, 2], vec![3]];
            for cell in self.rows.iter_mut().flatten() { *cell += 1; }
            self.rows.iter_mut().flat_map(|row| row.iter_mut().skip(1)).for_each(|it| *it *= 5);
            *self.rows.iter_mut().flatten().find(|it| **it == 4).unwrap() = 9;
            let most = self.rows.iter().flatten().max().unwrap();
            most + digits(self.rows.iter().flat_map(|row| row).copied())
        }
    }
}

// Rust gives 246111. A `move` closure keeps what a variable was.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let (mut step, mut total) = (2u64, 0);
        for it in (1..4).map(move |it| it * step) {
            step += 1;
            total = total * 10 + it;
        }
        let late = (0..2).map(move |it| it + step);
        step = 0;
        total * 1000 + late.sum::<u64>() * 10 + Some(1).map_or(0, move |it| it + step)
    }
}

// Rust gives 22332232233. An item that is changed is a copy of its own.
#[prisma::dapp]
pub mod app {
    #[co] fn pair(n: u64) -> [u64; 2] { [n, n] }
    #[co] #[derive(Clone, Copy)] struct Cell(u64);
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut total = 0;
        for mut cell in (1..3).map(|n| Cell(n)).flat_map(|cell| (0..2).map(move |_| cell)) { cell.0 += 1; total = total * 10 + cell.0; }
        for mut both in std::iter::repeat(pair(1)).take(2).chain(Some(pair(2))) { both[0] += 1; total = total * 10 + both[0]; }
        for mut both in std::iter::repeat_n(pair(1), 2) { both[0] += 1; total = total * 10 + both[0]; }
        for mut n in std::iter::once(total % 5).cycle().take(2) { n += 1; total = total * 10 + n; }
        total
    }
}

// Rust gives 43. So is a variable that is set from a closure's parameter.
#[prisma::dapp]
pub mod app {
    #[co] #[derive(Clone, Copy)] struct Cell(u64);
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        (1..3).map(|n| Cell(n)).map(|cell| { let mut other = cell; other.0 += 5; cell.0 * 10 + other.0 }).sum()
    }
}

// Rust gives 10. What one loop cannot do is refused.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u64 {
        let mut count = 0u64;
        let a = (0..3u64).flat_map(|i| 0..i).rev().count(); //~ `rev` cannot follow
        let b = (0..3u64).map(move |_| { count += 1; count }).count(); //~ cannot change its copies
        let c = (0..3u64).map(|i| i + 1).cycle().take(4).count(); //~ `cycle` cannot follow
        (a + b + c) as u64
    }
}
