#[prisma::dapp]
mod game {
    pub struct Game {
        #[cross]
        total: u8,
    }

    #[co]
    impl Game {
        fn init(&mut self) {
            self.total = await_cl("text", |_| true, || "seven");
            self.total = await_cl("wide", |_| true, || Some(7u16));
            await_paid("free", |_| true, || ());
            await_cl("typo", |_| true, || self.chose());
        }
    }
}

fn main() {}
