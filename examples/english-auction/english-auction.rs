//! Open bids until the deadline. The seller gets the highest, and the others are withdrawn.

#[prisma::dapp]
pub mod english_auction {
    pub struct EnglishAuction {
        #[cross]
        leader: Address,
        #[cross]
        price: U256,
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl EnglishAuction {
        fn init(&mut self, deadline: U256) {
            let seller = sender();
            loop {
                select! {
                    _ = await_paid("bid", |_| now() < deadline, || Some((maybe_ask("Bid?")?, ()))) => {
                        require(value() > self.price, "too low");
                        if self.price != 0 {
                            self.owed[self.leader] += self.price;
                        }
                        (self.leader, self.price) = (sender(), value());
                    }
                    _ = await_cl("close", |_| now() >= deadline, || ()) => break,
                }
            }
            seller.transfer(self.price);
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }
}
