// Rust gives 137923.
// A reference is another name for its place, whose index is evaluated once.

#[prisma::dapp]
pub mod app {
    #[co]
    #[cl]
    #[derive(Clone, Copy)]
    pub struct Order {
        id: u64,
        amount: u64,
    }

    pub struct App {
        #[co]
        log: u64,
        #[co]
        orders: Vec<Order>,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            self.orders = vec![
                Order { id: 1, amount: 10 },
                Order { id: 2, amount: 20 },
                Order { id: 3, amount: 30 },
            ];
            let mut index = 0;
            let order = &mut self.orders[index];
            index += 1;
            order.amount += 1;
            let amount = &mut order.amount;
            *amount *= 2;
            if let Some(order) = self.orders.iter_mut().find(|order| order.id == 2) {
                order.amount = 5;
            }
            self.orders.get_mut(2).expect("it exists").amount += 3;
            let Some(last) = self.orders.last_mut() else {
                return 0;
            };
            last.id = 9;
            let Order { ref mut id, .. } = self.orders[index];
            *id += 4;
            for index in 0..3 {
                self.note(self.orders[index].id * 100 + self.orders[index].amount);
            }
            self.log
        }
    }
}

// Rust gives 918550926.
// Several `&mut` parameters, an early return, and references that are passed on.

#[prisma::dapp]
pub mod app {
    #[co]
    fn order(low: &mut u64, high: &mut u64) -> bool {
        if *low <= *high {
            return false;
        }
        std::mem::swap(low, high);
        true
    }

    #[co]
    fn twice(n: &mut u64, times: u8) {
        if times > 0 {
            *n = *n * 2 + 1;
            twice(n, times - 1);
        }
    }

    #[co]
    #[cl]
    fn append(items: &mut Vec<u64>) {
        items.push(items.iter().sum());
    }

    pub struct App {
        #[co]
        log: u64,
        #[co]
        total: u64,
    }

    #[co]
    impl App {
        fn note(&mut self, n: u64) -> u64 {
            self.log = (self.log * 31 + n + 1) % 1_000_000_007;
            n
        }

        #[cross]
        fn answer(&mut self) -> u64 {
            let (mut a, mut pair) = (1, (2, 3));
            let first = order(&mut pair.1, &mut pair.0);
            let second = order(&mut a, &mut self.total);
            twice(&mut self.total, 3);
            twice(&mut a, 2);
            let mut items = vec![1, 2];
            append(&mut items);
            for (item, (index, other)) in items.iter_mut().zip([5, 6, 7].iter().enumerate()) {
                *item += index as u64 * other;
            }
            for n in [
                first as u64,
                second as u64,
                a,
                pair.0,
                pair.1,
                self.total,
                items[1],
                items[2],
            ] {
                self.note(n);
            }
            self.log
        }
    }
}

// Rust panics.
// A borrow checks its bounds, also if it is never used.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items = vec![1u64];
            let index = items.len();
            let _unused = &mut items[index];
            0
        }
    }
}

// Rust gives 1.
// A reference that is chosen at run time would be a copy.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let (mut a, mut b) = (1, 2);
            let larger = if a > b {
                &mut a //~ cannot be used as a value
            } else {
                &mut b //~ cannot be used as a value
            };
            *larger = 0;
            a + b
        }
    }
}

// Rust gives 5.
// So would one that alternatives bind.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut pair = (0, 2);
            if let (0, n) | (n, 0) = &mut pair {
                *n = 5; //~ cannot be written through
            }
            pair.1
        }
    }
}

// Rust gives 3.
// A slice would be a copy.

#[prisma::dapp]
pub mod app {

    pub struct App {}

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut items = [1, 2, 3];
            items[1..].swap(0, 1); //~ is a copy
            items[1]
        }
    }
}
