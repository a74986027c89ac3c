#[prisma::dapp]
mod game {
    pub trait Payer {
        fn payer(&self) -> Address;
    }

    impl Payer for u8 {
        fn payer(&self) -> Address {
            sender()
        }
    }

    pub struct Game {}

    #[cross]
    fn payer() -> Address {
        1u8.payer()
    }
}

fn main() {
    game::Payer::payer(&1u8);
}
