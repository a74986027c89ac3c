// Rust gives 905597600.
// The methods of `Option`, with their arguments evaluated when Rust does.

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
            for option in [None, Some(0), Some(7u64)] {
                self.note(
                    option.is_some() as u64
                        + 2 * option.is_none_or(|n| n > 3) as u64
                        + 4 * option.is_some_and(|n| n > 3) as u64,
                );
                let eager = option.unwrap_or(self.note(1));
                let lazy = option.unwrap_or_else(|| self.note(2));
                self.note(eager * 100 + lazy * 10 + option.unwrap_or_default());
                let mapped = option
                    .map(|n| self.note(n) + 1)
                    .filter(|n| n % 2 == 0)
                    .or(Some(3));
                self.note(mapped.expect("there is a default"));
                self.note(option.and_then(|n| n.checked_sub(1)).map_or(9, |n| n * 2));
                self.note((option == Some(0)) as u64 + 2 * (None != option) as u64);
            }
            self.log
        }
    }
}

// Rust gives 705595571.
// `take` and `replace` change a field, `?` leaves a function or a closure, and a default comes after its `Option`.

#[prisma::dapp]
pub mod app {
    #[co]
    fn half(n: Option<u64>) -> Option<u64> {
        if n? % 2 == 1 {
            return None;
        }
        Some(n? / 2)
    }

    pub struct App {
        #[co]
        log: u64,
        #[co]
        slot: Option<u64>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let first = self.slot.replace(4);
            let second = self.slot.take();
            self.note(first.is_none() as u64 + second.unwrap() + self.slot.is_some() as u64);
            self.slot = Some(6);
            let before = self.slot.unwrap_or({
                self.slot = None;
                1
            });
            self.note(before);
            for n in [Some(8), Some(3), None] {
                self.note(half(n).unwrap_or(50));
                self.note(Some(1).and_then(|one| Some(n? + one)).unwrap_or(60));
            }
            let mut nested: Option<Option<u64>> = Some(None);
            *nested.as_mut().unwrap() = Some(2);
            self.note(match nested {
                Some(Some(n)) => n,
                Some(None) => 10,
                None => 20,
            });
            self.log
        }
    }
}

// Rust gives 4739724.
// `pop` gives an `Option` where one is taken apart.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
        #[co]
        stack: Vec<u64>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            self.stack = vec![1, 2, 3, 4];
            let top = self.stack.pop().unwrap();
            self.note(top);
            while let Some(item) = self.stack.pop() {
                self.note(item);
            }
            let none = self.stack.pop().unwrap_or(9);
            self.note(none);
            self.log
        }
    }
}

// Rust panics.
// `unwrap` of `None`.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        slot: Option<u64>,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            self.slot.unwrap()
        }
    }
}

// Rust gives 38702980.
// `then`, `get_or_insert`, and `pop` where an `Option` is declared.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
        #[co]
        slot: Option<u64>,
        #[co]
        stack: Vec<u64>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        fn top(&mut self) -> Option<u64> {
            if self.slot.is_some() {
                self.stack.pop()
            } else {
                None
            }
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            for flag in [false, true] {
                let eager = flag.then_some(self.note(1));
                let lazy = flag.then(|| self.note(2));
                self.note(eager.unwrap_or(7) * 10 + lazy.unwrap_or(8));
                *self.slot.get_or_insert(10) += 1;
            }
            self.stack.push(4);
            let (first, second) = (self.top(), self.top());
            self.note(self.slot.unwrap() + first.unwrap() * 100 + second.is_none() as u64 * 1000);
            if let Some(ref mut n) = first.or(second) {
                *n += 1;
                self.note(*n);
            }
            self.log
        }
    }
}
