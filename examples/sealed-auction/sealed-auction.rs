//! Bidders seal a bid in gwei, with a deposit of one ether, and reveal it after the deadline. The
//! highest wins at the price of the second. The deposit of a bid that stays sealed is lost.

#[prisma::dapp]
pub mod sealed_auction {
    use prisma::prelude::*;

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
        seals: Map<Address, B256>,
        #[cl]
        secret: (U256, B256),
    }

    #[co]
    impl SealedAuction {
        fn init(&mut self, deadline: U256, end: U256) {
            let seller = sender();
            let mut highest: U256 = 0;
            loop {
                select! {
                    sealed: B256 = await_paid(
                        "bid", |a| now() < deadline && self.seals[a] == B256::ZERO, || self.offer()
                    ) => {
                        require(value() == DEPOSIT, "deposit");
                        self.seals[sender()] = sealed;
                    }
                    (bid, salt): (U256, B256) = await_cl(
                        "reveal", |a| now() >= deadline && self.seals[a] != B256::ZERO, || self.secret
                    ) => {
                        require(seal(sender(), bid, salt) == self.seals[sender()], "seal");
                        require(bid <= DEPOSIT / GWEI, "bid");
                        self.seals[sender()] = B256::ZERO;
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

    #[co]
    #[cl]
    fn seal(bidder: Address, bid: U256, salt: B256) -> B256 {
        keccak256(abi_encode(bidder, bid, salt))
    }

    #[cl]
    impl SealedAuction {
        fn offer(&mut self) -> Option<(U256, B256)> {
            self.secret = (maybe_ask("Bid?")?, salt());
            Some((DEPOSIT, seal(me(), self.secret.0, self.secret.1)))
        }
    }
}
