//! Bidders seal a bid in gwei, with a deposit of one ether, and reveal it after the deadline. The
//! highest wins at the price of the second. The deposit of a bid that stays sealed is lost.

#[prisma::dapp]
pub mod sealed_auction {
    const GWEI: U256 = 1_000_000_000;
    const DEPOSIT: U256 = 1_000_000_000_000_000_000;

    pub struct SealedAuction {
        #[cross]
        winner: Address,
        #[cross]
        price: U256,
        #[cross]
        owed: Map<Address, U256>,
        #[co]
        seals: Map<Address, Sealed<U256>>,
    }

    #[co]
    impl SealedAuction {
        fn init(&mut self, deadline: U256, end: U256) {
            let seller = sender();
            let mut highest: U256 = 0;
            loop {
                select! {
                    sealed = await_paid(
                        "bid",
                        |a| now() < deadline && self.seals[a].is_zero(),
                        || Some((DEPOSIT, seal(maybe_ask("Bid?")?))),
                    ) => {
                        require(value() == DEPOSIT, "deposit");
                        self.seals[sender()] = sealed;
                    }
                    bid = await_open(
                        "reveal", |a| now() >= deadline && !self.seals[a].is_zero(), self.seals[sender()]
                    ) => {
                        require(bid <= DEPOSIT / GWEI, "bid");
                        self.seals[sender()] = Sealed::default();
                        self.owed[sender()] = DEPOSIT;
                        self.price = self.price.max(bid.min(highest));
                        if bid > highest {
                            (self.winner, highest) = (sender(), bid);
                        }
                    }
                    _ = await_cl("close", |_| now() >= end, || ()) => break,
                }
            }
            self.owed[self.winner] -= self.price * GWEI;
            self.owed[seller] += self.price * GWEI;
            loop {
                await_cl("withdraw", |a| self.owed[a] != 0, || ());
                let amount = self.owed[sender()];
                self.owed[sender()] = 0;
                sender().transfer(amount);
            }
        }
    }
}
