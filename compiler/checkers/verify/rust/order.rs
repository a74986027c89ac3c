// Rust gives 975600176.
// Tuples, structs, `Option`s and variants are ordered part by part.

#[prisma::dapp]
pub mod app {
    use std::cmp::{Ordering, min};

    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    pub enum Level {
        High = 5,
        Low = 1,
    }

    #[co]
    #[cl]
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    pub struct Bid {
        amount: i8,
        level: Level,
    }

    #[co]
    #[cl]
    #[derive(PartialEq, PartialOrd)]
    pub enum Step {
        Go(u8),
        Stop(u8),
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
            let bids = [
                Bid {
                    amount: 2,
                    level: Level::Low,
                },
                Bid {
                    amount: 2,
                    level: Level::High,
                },
                Bid {
                    amount: -1,
                    level: Level::High,
                },
            ];
            for a in bids {
                for b in bids {
                    self.note(
                        (a < b) as u64
                            + 2 * (a >= b) as u64
                            + 4 * (Some([a, b]) > Some([b, a])) as u64
                            + 8 * (None < Some(a)) as u64,
                    );
                    self.note((a.cmp(&b).reverse().then(1.cmp(&2)) as i8 + 1) as u64);
                    self.note(
                        match std::cmp::max(a, b).amount.cmp(&min(a.amount, b.amount)) {
                            Ordering::Less => 1,
                            Ordering::Equal => 2,
                            Ordering::Greater => 3,
                        },
                    );
                }
            }
            self.note(
                (Step::Go(9) < Step::Stop(0)) as u64 + 2 * (Step::Stop(1) <= Step::Stop(0)) as u64,
            );
            self.log
        }
    }
}

// Rust gives 260229897.
// Sorting is stable. Of equal items the first is the smallest, and the last the largest.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
        #[co]
        pairs: Vec<(u64, u64)>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            self.pairs = vec![(3, 1), (1, 2), (3, 0), (1, 4), (2, 5)];
            let low = self.pairs.iter().min_by(|a, b| a.0.cmp(&b.0)).unwrap().1;
            let high = self.pairs.iter().max_by(|a, b| a.0.cmp(&b.0)).unwrap().1;
            self.note(low * 100 + high * 10 + self.pairs.iter().max().unwrap().1);
            let (mut by_key, mut falling) = (self.pairs.clone(), self.pairs.clone());
            by_key.sort_by_key(|pair| (pair.0 % 2, 0));
            falling.sort_by(|a, b| b.0.cmp(&a.0));
            self.pairs.sort();
            for index in 0..5 {
                self.note(by_key[index].1 * 100 + falling[index].1 * 10 + self.pairs[index].1);
            }
            self.log
        }
    }
}
