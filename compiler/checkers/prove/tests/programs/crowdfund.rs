//! Donors give until a deadline. Then the owner takes it all, or each donor takes theirs back.
//!
//! Holds: can-pay

#[prisma::dapp]
pub mod crowdfund {
    use prisma::prelude::*;

    pub struct Crowdfund {
        #[cross]
        owner: Address,
        #[cross]
        end: U256,
        #[cross]
        goal: U256,
        #[cross]
        given: Map<Address, U256>,
    }

    #[co]
    impl Crowdfund {
        fn init(&mut self, end: U256, goal: U256) {
            (self.owner, self.end, self.goal) = (sender(), end, goal);
        }

        #[cross]
        #[payable]
        fn donate(&mut self) {
            require(now() <= self.end, "late");
            self.given[sender()] += value();
        }

        #[cross]
        fn collect(&mut self) {
            require(now() > self.end && balance() >= self.goal, "no");
            self.owner.transfer(balance());
        }

        #[cross]
        fn reclaim(&mut self) {
            require(now() > self.end && balance() < self.goal, "no");
            let amount = self.given[sender()];
            require(amount > 0, "nothing");
            self.given[sender()] = 0;
            let (paid, _) = sender().call(amount, b"");
            require(paid, "refused");
        }
    }

    #[spec]
    impl Crowdfund {
        fn is_open(&self) -> bool {
            now() <= self.end
        }

        /// Holds
        #[invariant]
        fn covered_while_open(&self) -> bool {
            !self.is_open() || balance() >= self.given.sum()
        }

        /// Fails: the owner collects, and the books stay.
        #[invariant]
        fn always_covered(&self) -> bool {
            balance() >= self.given.sum()
        }

        /// Holds
        #[rule]
        fn the_balance_grows_while_open(&mut self) {
            let before = balance();
            any_txs();
            assert!(!self.is_open() || balance() >= before);
        }

        /// Fails: a donor with code can force Ether in.
        #[rule]
        fn nothing_comes_in_afterwards(&mut self, who: Address) {
            let before = balance();
            assume(!self.is_open());
            any_tx(who);
            assert!(balance() <= before);
        }

        /// Holds
        #[rule]
        fn no_late_donation(&mut self, who: Address, amount: U256) {
            assume(!self.is_open());
            assert!(!tx(who, amount).donate());
        }

        /// Holds
        #[rule]
        fn only_donate_raises_a_gift(&mut self, donor: Address, who: Address) {
            let before = self.given[donor];
            let call = any_tx(who);
            assert!(self.given[donor] <= before || call.is("donate") && who == donor);
        }

        /// Fails: once the owner has collected, the goal looks missed.
        #[rule]
        fn a_donor_can_reclaim(&mut self, who: Address) {
            assume(!self.is_open() && balance() < self.goal);
            assume(!has_code(who) && self.given[who] > 0);
            assert!(tx(who, 0).reclaim());
        }

        /// Holds
        #[rule]
        fn nobody_reclaims_twice(&mut self, who: Address) {
            assume(tx(who, 0).reclaim());
            any_txs();
            assert!(!tx(who, 0).reclaim());
        }

        /// Holds
        #[rule]
        fn the_owner_can_collect(&mut self, who: Address) {
            assume(!self.is_open() && balance() >= self.goal && !has_code(self.owner));
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).collect());
            assert!(balance() == 0);
        }
    }
}
