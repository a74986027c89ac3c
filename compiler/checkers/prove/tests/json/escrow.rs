#[prisma::dapp]
pub mod escrow {
    use prisma::prelude::*;

    #[interface]
    trait Erc20 {
        fn transfer(&mut self, to: Address, value: U256) -> bool;
    }

    pub struct Escrow {
        #[cross]
        is_paid: bool,
    }

    #[co]
    impl Escrow {
        fn init(&mut self, token: Address) {
            await_cl("claim", |_| true, || ());
            self.is_paid = true;
            require(Erc20::at(token).transfer(sender(), 1), "token");
        }
    }

    #[spec]
    impl Escrow {
        #[invariant]
        fn paid(&self) -> bool {
            self.is_paid == ended()
        }
    }
}
