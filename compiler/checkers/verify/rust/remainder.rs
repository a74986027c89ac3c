// Rust panics. The quotient overflows.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        zero: i8,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (least, minus_one) = (i8::MIN + self.zero, self.zero - 1);
            (least % minus_one) as u32
        }
    }
}

// Rust panics. Also in an update.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        zero: i8,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (least, minus_one) = (i8::MIN + self.zero, self.zero - 1);
            let mut all = [least];
            all[0] %= minus_one;
            all[0] as u32
        }
    }
}

// Rust panics. And in a method.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        zero: i8,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (least, minus_one) = (i8::MIN + self.zero, self.zero - 1);
            least.rem_euclid(minus_one) as u32
        }
    }
}

// Rust gives 1. Its neighbours do not.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        zero: i8,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (least, minus_one) = (i8::MIN + self.zero, self.zero - 1);
            ((least + 1) % minus_one + least.rem_euclid(minus_one - 2)) as u32
        }
    }
}
