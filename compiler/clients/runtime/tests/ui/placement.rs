#[prisma::dapp]
mod game {
    pub struct Game {
        #[co]
        hidden: u8,
        #[cross]
        shown: u8,
        #[cl]
        secret: u8,
        #[cl]
        #[cross]
        both: u8,
    }

    #[co]
    impl Game {
        fn init(&mut self) {
            self.hidden = self.secret;
            self.shown = self.peek();
        }

        fn reset(&mut self) {
            self.hidden = 0;
        }
    }

    #[cl]
    impl Game {
        fn peek(&mut self) -> u8 {
            self.reset();
            self.shown = 1;
            self.hidden
        }
    }
}

fn main() {}
