// Rust gives 516668624.
// `..`, `@`, and alternatives that bind.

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
            let [first, middle @ .., last] = [1u64, 2, 3, 4];
            let (.., end) = (1u8, true, 5u64);
            self.note(first + middle[1] * 10 + last * 100 + end);
            for pair in [(0u64, 5u64), (5, 0), (3, 3), (20, 1)] {
                self.note(match pair {
                    (0, n) | (n, 0) => n,
                    whole @ (small @ 1..=9, _) => whole.1 + small,
                    (_, ..) => 99,
                });
            }
            let (mut a, mut b) = (1, 2);
            [a, .., b] = [b, 7, a];
            (_, a, ..) = (0, a * 10, 0, 0);
            self.note(a + b);
            self.log
        }
    }
}

// Rust gives 33330.
// A `Vec` is matched by its length.

#[prisma::dapp]
pub mod app {
    #[co]
    fn ends(items: &[u64]) -> u64 {
        match items {
            [] => 0,
            [only] => *only,
            [0, ..] => 50,
            [first, .., last] if first < last => first * 10 + last,
            [_, _, ..] => 1,
        }
    }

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
            for items in [vec![], vec![1], vec![0, 2], vec![3, 4, 5]] {
                self.note(ends(&items));
            }
            self.log
        }
    }
}

// Rust gives 930889732.
// A guard runs for each way in which its pattern matches, with the names of that way.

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
            for limit in [0, 3, 5, 9] {
                let chosen = match ((1u64, 4u64), (2u64, 5u64)) {
                    ((a, _) | (_, a), (b, _) | (_, b)) if self.note(a + b) > limit => a * 10 + b,
                    _ => 0,
                };
                self.note(chosen);
            }
            self.note(matches!((1, 6), (n, _) | (_, n) if n > 5) as u64);
            self.log
        }
    }
}

// Rust gives 73.
// A guard may change what no pattern tests, and a later arm binds the change.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        total: u64,
    }

    #[co]
    impl App {
        fn bump(&mut self) -> bool {
            self.total += 3;
            false
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let mut pair = (1u64, 2u64);
            let second = match pair {
                (1, _)
                    if {
                        pair.1 = 7;
                        false
                    } =>
                {
                    0
                }
                (_, n) => n,
            };
            let whole = match self.total {
                _ if self.bump() => 0,
                n => n,
            };
            second * 10 + whole
        }
    }
}

// Rust gives 216745562.
// `let` between `&&`s.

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
            for (a, b) in [
                (Some(1u64), Some(2u64)),
                (Some(5), Some(1)),
                (None, Some(1)),
                (Some(1), None),
            ] {
                let value = if let Some(a) = a
                    && self.note(a) < 3
                    && let Some(b) = b
                {
                    a + b
                } else if let Some(b) = b {
                    b
                } else {
                    40
                };
                self.note(value);
            }
            let mut n = 20u64;
            'down: while let Some(less) = n.checked_sub(3)
                && less != 5
            {
                n = less;
                if n % 2 == 0 {
                    continue 'down;
                }
                self.note(n);
            }
            self.log
        }
    }
}
