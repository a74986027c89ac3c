// Rust gives 219147646.
// The methods that move elements, on a field.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        log: u64,
        #[co]
        items: Vec<u64>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            self.items = vec![5, 3, 8, 1];
            self.items.insert(4, 7);
            self.items.insert(0, 2);
            self.items.swap(1, 1);
            let removed = self.items.remove(2) * 10 + self.items.swap_remove(4);
            self.items.extend_from_slice(&[4, 4]);
            self.items.extend((1..3).map(|n| n * 6));
            self.items.retain(|&n| n != 4);
            self.items.truncate(99);
            self.items.sort();
            self.items.reverse();
            self.items.resize(8, 9);
            self.note(removed);
            for n in self.items.clone() {
                self.note(n);
            }
            self.items.resize(2, 0);
            self.items.fill(3);
            self.note(
                self.items.get(2).is_none() as u64
                    + self.items.first().unwrap()
                    + self.items[..=1].to_vec().len() as u64,
            );
            self.log
        }
    }
}

// Rust panics.
// `insert` beyond the end.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items = vec![1, 2];
            items.insert(3, 0);
            items[0]
        }
    }
}

// Rust panics.
// `remove` at the end.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items = vec![1, 2];
            items.remove(2);
            items[0]
        }
    }
}

// Rust panics.
// `swap_remove` at the end.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items = vec![1, 2];
            items.swap_remove(2);
            items[0]
        }
    }
}

// Rust panics.
// A slice that ends before it starts.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items = vec![1, 2];
            items = items[2..items.len() - 1].to_vec();
            items[0]
        }
    }
}

// Rust gives 82.
// `usize` has 64 bits, and a length is one where the context says so.

#[prisma::dapp]
pub mod app {

    pub struct App {
        #[co]
        cursor: usize,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let items = vec![1u8, 2, 3];
            let length: usize = items.len();
            self.cursor = length.wrapping_sub(4) >> 60;
            let last = items[length - 1usize];
            (self.cursor + usize::from(last) + usize::MAX.count_ones() as usize) as u64
        }
    }
}

// Rust gives 9832.
// A constant may be a slice.

#[prisma::dapp]
pub mod app {
    const TIERS: &[(u64, u64)] = &[(0, 1), (100, 2), (1000, 3)];
    const MAGIC: &[u8] = b"ab";

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            TIERS
                .iter()
                .rev()
                .find(|tier| 500 >= tier.0)
                .map_or(0, |tier| tier.1)
                + TIERS.len() as u64 * 10
                + MAGIC[1] as u64 * 100
        }
    }
}
