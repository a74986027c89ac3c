//! A tenant pays a deposit. The landlord gives it back, less any damages.

#[prisma::dapp]
pub mod deposit {
    use prisma::prelude::*;

    pub struct Deposit {
        #[cross]
        amount: U256,
    }

    #[co]
    impl Deposit {
        fn init(&mut self, tenant: Address, amount: U256) {
            let landlord = sender();
            self.amount = amount;
            await_paid("pay", |a| a == tenant, || (self.amount, ()));
            require(value() == self.amount, "amount");
            let damages: U256 = await_cl("settle", |a| a == landlord, || ask("Damages?"));
            tenant.transfer(self.amount - damages);
            landlord.transfer(damages);
        }
    }
}
