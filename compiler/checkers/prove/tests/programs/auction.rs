//! An auction that refunds each outbid leader at once, and splits the price between two sellers.
//!
//! Holds: can-pay
//! Fails: no-ether-left, no-hostage

#[prisma::dapp]
pub mod auction {
    use prisma::prelude::*;

    pub struct Auction {
        #[cross]
        leader: Address,
        #[cross]
        price: U256,
        #[cross]
        bids: U256,
    }

    #[co]
    impl Auction {
        fn init(&mut self, partner: Address) {
            let (seller, end) = (sender(), now() + 3600);
            loop {
                select! {
                    _ = await_paid("bid", |_| now() < end, || (ask("Bid?"), ())) => {
                        require(value() > self.price, "low");
                        self.leader.transfer(self.price);
                        (self.leader, self.price) = (sender(), value());
                        self.bids += 1;
                    }
                    _ = await_cl("close", |_| now() >= end, || ()) => break,
                }
            }
            for owner in [seller, partner] {
                owner.transfer(self.price / 2);
            }
        }
    }

    #[spec]
    impl Auction {
        /// Holds
        #[invariant]
        fn the_best_bid_is_there(&self) -> bool {
            ended() || balance() >= self.price
        }

        /// Holds
        #[invariant]
        fn each_bid_raises_the_price(&self) -> bool {
            self.bids <= self.price
        }

        /// Fails, after six bids.
        #[invariant]
        fn few_bids(&self) -> bool {
            self.bids < 6
        }

        /// Holds
        #[rule]
        fn the_price_never_falls(&mut self) {
            let before = self.price;
            any_txs();
            assert!(self.price >= before);
        }

        /// Fails: the leader can refuse the refund.
        #[rule]
        fn a_higher_bid_is_accepted(&mut self, who: Address, first: Address, amount: U256) {
            assume(tx(first, amount).bid());
            assume(who != this() && who != Address::ZERO && balance_of(who) > amount);
            assert!(tx(who, amount + 1).bid());
        }

        /// Holds
        #[rule]
        fn a_person_can_be_outbid(&mut self, who: Address, first: Address, amount: U256) {
            assume(!has_code(first) && tx(first, amount).bid());
            assume(who != this() && who != Address::ZERO && balance_of(who) > amount);
            assert!(tx(who, amount + 1).bid());
        }
    }
}
