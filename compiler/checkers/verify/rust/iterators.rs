// Rust gives 29037084.
// Adapters without closures change the bounds.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let items = [3u64, 1, 4, 1, 5, 9, 2, 6];
            for n in items.into_iter().skip(2).step_by(2).rev() {
                self.note(n);
            }
            for n in items.iter().copied().rev().skip(1).take(3) {
                self.note(n);
            }
            for n in items.iter().cloned().step_by(3).skip(9) {
                self.note(n);
            }
            for n in (3..20u32).step_by(4).rev().skip(1).map(u64::from) {
                self.note(n);
            }
            for n in (250..=u8::MAX).skip(1).step_by(2).map(|n| n as u64) {
                self.note(n);
            }
            for n in (-3..=i8::MAX)
                .rev()
                .step_by(50)
                .map(|n| (n as i64 + 3) as u64)
            {
                self.note(n);
            }
            for n in (-128..127i8).skip(200).take(3).map(|n| n as u64) {
                self.note(n);
            }
            for n in (9..3u64).take(2).skip(1) {
                self.note(n);
            }
            for n in items[2..5].iter().copied() {
                self.note(n);
            }
            for n in (0..3u8).take(300).skip(1).map(|n| n as u64) {
                self.note(n);
            }
            self.log
        }
    }
}

// Rust gives 144976803.
// `enumerate` and `zip`, before and after the others.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let items = [3u64, 1, 4, 1, 5, 9, 2, 6];
            for n in items
                .iter()
                .enumerate()
                .rev()
                .skip(1)
                .map(|(i, n)| i as u64 * 10 + n)
            {
                self.note(n);
            }
            for n in items
                .iter()
                .rev()
                .skip(5)
                .enumerate()
                .map(|(i, n)| i as u64 * 10 + n)
            {
                self.note(n);
            }
            for n in items
                .iter()
                .zip(items.iter().skip(3))
                .rev()
                .map(|(a, b)| a * 10 + b)
            {
                self.note(n);
            }
            for n in items
                .iter()
                .filter(|&&n| n > 2)
                .enumerate()
                .map(|(i, n)| i as u64 * 10 + n)
            {
                self.note(n);
            }
            for n in items
                .iter()
                .filter(|&&n| n > 2)
                .zip((1..4).map(|n| n * 100))
                .map(|(a, b)| a + b)
            {
                self.note(n);
            }
            for n in (5..=7).zip(items).map(|(a, b)| a * b) {
                self.note(n);
            }
            self.log
        }
    }
}

// Rust gives 24754431.
// Adapters that leave items out.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let items = [3u64, 1, 4, 1, 5, 9, 2, 6];
            for n in items
                .into_iter()
                .filter(|n| n % 2 == 1)
                .rev()
                .skip(1)
                .step_by(2)
            {
                self.note(n);
            }
            for n in items
                .into_iter()
                .skip_while(|&n| n < 4)
                .take_while(|&n| n < 9)
            {
                self.note(n);
            }
            for n in items.into_iter().filter_map(|n| n.checked_sub(3)).take(3) {
                self.note(n);
            }
            for n in [Some(1), None, Some(2)].into_iter().flatten().rev() {
                self.note(n);
            }
            self.log
        }
    }
}

// Rust gives 477077636.
// Closures run as often, and in the order, as in Rust.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let a: u64 = (0..6).map(|n| self.note(n)).skip(2).take(2).sum();
            let b = (0..9).filter(|&n| self.note(n) % 3 == 1).take(2).count();
            let c = (0..9).map(|n| self.note(n)).step_by(4).last().unwrap();
            let d = (0..9u64).rev().any(|n| self.note(n) < 7);
            let e = (0..9).map(|n| self.note(n)).skip(3).take(0).count();
            let f = (0..9).map(|n| self.note(n)).nth(2).unwrap();
            let g = (0..4).all(|n| {
                if n == 1 {
                    return true;
                }
                self.note(n) < 2
            });
            self.note(a + b as u64 * 10 + c * 100 + d as u64 * 1000 + e as u64 + f + g as u64);
            self.log
        }
    }
}

// Rust gives 504385371.
// The consumers.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let items = vec![(3u64, 1u64), (1, 2), (4, 3), (1, 4), (4, 5)];
            let firsts: Vec<_> = items.iter().map(|pair| pair.0).collect();
            self.note(firsts.iter().min().unwrap() * 10 + firsts.iter().max().unwrap());
            self.note(
                items.iter().min_by_key(|pair| pair.0).unwrap().1 * 10
                    + items.iter().max_by_key(|pair| pair.0).unwrap().1,
            );
            self.note(firsts.iter().product::<u64>());
            self.note(firsts.iter().rev().position(|&n| n == 3).unwrap() as u64);
            self.note(firsts.iter().position(|&n| n == 8).is_none() as u64);
            self.note(items.iter().find(|(a, _)| *a == 4).map_or(0, |&(_, b)| b));
            self.note(firsts.iter().find_map(|n| n.checked_sub(4)).unwrap_or(7));
            self.note(
                firsts.iter().skip(9).max().is_none() as u64
                    + firsts.iter().copied().fold(0, u64::max),
            );
            let (sum, count) = firsts
                .iter()
                .fold((0, 0), |(sum, count), n| (sum + n, count + 1));
            self.note(sum * 10 + count);
            let squares = (1..4).fold(Vec::new(), |mut all, n| {
                all.push(n * n);
                all
            });
            self.note(squares[2]);
            self.note([-1i8, -5].iter().max().unwrap().unsigned_abs() as u64);
            self.log
        }
    }
}

// Rust panics.
// A sum is checked.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            [200u8, 100].iter().sum::<u8>() as u64
        }
    }
}

// Rust panics.
// A step of zero.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            (0..0).step_by(0).sum()
        }
    }
}

// Rust gives 5.
// After a closure, dropping items from the end would skip its effects.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut calls = 0;
            let first = (0..5u32)
                .map(|n| {
                    calls += 1;
                    n
                })
                .take(2)
                .rev() //~ `rev` cannot follow
                .next();
            first.unwrap() as u64 + calls
        }
    }
}

// Rust gives 880485723.
// Endless ranges, windows, rows of arrays, `drain`, and methods by their paths.

#[prisma::dapp]
pub mod app {
    #[co]
    #[cl]
    pub struct Count(u64);

    impl Count {
        fn twice(self) -> u64 {
            self.0 * 2
        }
    }

    pub struct App {
        #[co]
        log: u64,
        #[co]
        items: Vec<Option<u64>>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let mut grid = [[1u64, 2, 3], [4, 5, 6]];
            grid.iter_mut()
                .flatten()
                .skip(2)
                .step_by(2)
                .for_each(|cell| *cell *= 10);
            for (cell, number) in grid.iter().flatten().rev().zip(1..) {
                self.note(cell * number);
            }
            for window in grid[0].map(|n| n + 1).windows(2).rev() {
                self.note(window[0] * 100 + window[1]);
            }
            self.note(grid[1].windows(4).count() as u64);
            self.note((5u8..).map(u64::from).find(|n| n % 7 == 0).unwrap());
            self.items = vec![Some(1), None, Some(2)];
            self.note(
                self.items
                    .iter()
                    .copied()
                    .map(Option::unwrap_or_default)
                    .map(Count)
                    .map(Count::twice)
                    .sum(),
            );
            let drained = self.items.drain(..).filter(Option::is_some).count() + self.items.len();
            self.note(drained as u64);
            self.log
        }
    }
}

// Rust panics.
// An endless range overflows.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            (250u8..).skip(5).next().unwrap() as u64
        }
    }
}

// Rust gives 0.
// A `move` closure has its own copy of a variable.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut calls = 0;
            (0..3).for_each(
                move |_| calls += 1, //~ cannot change its copies
            );
            calls
        }
    }
}
