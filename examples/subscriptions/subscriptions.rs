//! Subscribers keep credit with a publisher. Once a month is over, anyone may charge the next.

#[prisma::dapp]
pub mod subscriptions {
    const MONTH: u64 = 30 * 24 * 3600;

    pub struct Subscriptions {
        #[cross]
        accounts: Map<Address, Account>,
        #[cross]
        revenue: U256,
        #[co]
        publisher: Address,
        #[co]
        price: u64,
    }

    #[co]
    #[cl]
    pub struct Account {
        /// 1 to 3, at so many times the price; or 0.
        plan: u8,
        paid_until: u64,
        credit: U256,
    }

    #[co]
    impl Subscriptions {
        fn init(&mut self, price: u64) {
            self.publisher = sender();
            self.price = price;
        }

        #[cross]
        #[payable]
        fn subscribe(&mut self, plan: u8) {
            require((1..=3).contains(&plan), "plan");
            self.accounts[sender()].plan = plan;
            self.accounts[sender()].credit += value();
        }

        #[cross]
        fn charge(&mut self, who: Address) {
            let account = self.accounts[who];
            require(
                account.plan != 0 && now() as u64 >= account.paid_until,
                "not due",
            );
            let fee = U256::from(self.price) * U256::from(account.plan);
            require(account.credit >= fee, "credit");
            self.accounts[who].credit -= fee;
            self.accounts[who].paid_until = (now() as u64).wrapping_add(MONTH);
            self.revenue += fee;
        }

        #[cross]
        fn cancel(&mut self) {
            let credit = self.accounts[sender()].credit;
            self.accounts[sender()].plan = 0;
            self.accounts[sender()].credit = 0;
            sender().transfer(credit);
        }

        #[cross]
        fn collect(&mut self) {
            let revenue = self.revenue;
            self.revenue = 0;
            self.publisher.transfer(revenue);
        }
    }
}
