// Rust gives 1. The last element is `None`, so `pop` gives `Some(None)`.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let mut list = vec![Some(1u32), None];
            let top = list.pop();
            match top {
                Some(_) => 1,
                None => 0,
            }
        }
    }
}

// Rust gives 10. An empty `Vec` gives `None`, also where that is dropped.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        list: Vec<u8>,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.list.push(7);
            let (first, second) = (self.list.pop(), self.list.pop());
            self.list.pop();
            first.is_some() as u32 * 10 + second.is_some() as u32
        }
    }
}
