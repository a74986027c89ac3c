// Rust gives 112. Swapping two references leaves their places alone.
#[prisma::dapp]
pub mod app {
    pub struct App {
        #[co]
        alice: u32,
        #[co]
        bob: u32,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            (self.alice, self.bob) = (1, 2);
            let mut winner = &mut self.alice;
            let mut loser = &mut self.bob;
            std::mem::swap(&mut winner, &mut loser); //~ point to another place
            *winner += 10;
            self.alice * 100 + self.bob
        }
    }
}

// Rust gives 12. The same through parameters.
#[prisma::dapp]
pub mod app {
    #[co]
    fn forget(items: &mut &mut [u32]) {
        std::mem::take(items); //~ point to another place
    }
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let mut list = vec![1, 2];
            forget(&mut &mut list[..]);
            list[0] * 10 + list[1]
        }
    }
}

// Rust gives 131. A reference to a reference leads to the place, and is coerced.
#[prisma::dapp]
pub mod app {
    #[co]
    fn raise(target: &mut u32) {
        *target += 10;
    }
    pub struct App {
        #[co]
        alice: u32,
        #[co]
        bob: u32,
    }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            (self.alice, self.bob) = (1, 2);
            let mut near = &mut self.alice;
            let far = &mut near;
            **far += 1;
            raise(far);
            let coerced: &mut u32 = far;
            *coerced += 1;
            let copy = *coerced;
            *coerced = 1;
            std::mem::swap(*far, &mut self.bob);
            copy * 10 + self.bob
        }
    }
}

// Rust gives 12. These are temporary references, not the variables.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut a, mut b) = (1u32, 2u32);
            std::mem::swap(&mut &a, &mut &b); //~ read-only
            a * 10 + b
        }
    }
}

// Rust gives 6. `min` of two references is one of them.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let (mut a, mut b) = (1u32, 2u32);
            let mut least = (&mut a).min(&mut b); //~ cannot be used as a value
            *least += 5;
            a
        }
    }
}
