//! Ether vests in a straight line, and anyone may release what has vested.
//! Its terms may lie beyond any time that can come.
//!
//! Holds: can-pay
//! Fails: no-ether-left

#[prisma::dapp]
pub mod vesting {
    use prisma::prelude::*;

    pub struct Vesting {
        #[cross]
        beneficiary: Address,
        #[cross]
        start: U256,
        #[cross]
        duration: U256,
        #[cross]
        released: U256,
    }

    #[co]
    impl Vesting {
        #[payable]
        fn init(&mut self, beneficiary: Address, start: u64, duration: u64) {
            require(beneficiary != this() && duration > 0, "terms");
            (self.start, self.duration) = (start as U256, duration as U256);
            self.beneficiary = beneficiary;
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        #[cross]
        fn vested(&self) -> U256 {
            let total = balance() + self.released;
            if now() < self.start {
                0
            } else if now() > self.start + self.duration {
                total
            } else {
                total * (now() - self.start) / self.duration
            }
        }

        #[cross]
        fn releasable(&self) -> U256 {
            self.vested() - self.released
        }

        #[cross]
        fn release(&mut self) {
            let amount = self.releasable();
            self.released += amount;
            self.beneficiary.transfer(amount);
        }
    }

    #[spec]
    impl Vesting {
        /// Holds
        #[invariant]
        fn the_books_are_right(&self) -> bool {
            self.released == sent_to(self.beneficiary)
        }

        /// Holds
        #[invariant]
        fn nothing_before_the_start(&self) -> bool {
            now() >= self.start || self.released == 0
        }

        /// Holds
        #[invariant]
        fn never_ahead_of_the_schedule(&self) -> bool {
            self.released * self.duration <= (balance() + self.released) * (now() - self.start)
                || now() < self.start
        }

        /// Holds
        #[invariant]
        fn all_is_releasable_in_the_end(&self) -> bool {
            now() <= self.start + self.duration || self.releasable() == balance()
        }

        /// Fails: some vests on the way.
        #[invariant]
        fn nothing_before_the_end(&self) -> bool {
            now() >= self.start + self.duration || self.released == 0
        }

        /// Holds
        #[rule]
        fn released_only_grows(&mut self) {
            let before = self.released;
            any_txs();
            assert!(self.released >= before);
        }

        /// Holds
        #[rule]
        fn a_second_release_pays_nothing(&mut self, who: Address) {
            assume(!has_code(self.beneficiary) && tx(who, 0).release());
            let before = balance();
            assume(tx(who, 0).release());
            assert!(balance() == before);
        }

        /// Fails: the result is rounded down.
        #[rule]
        fn every_second_vests_something(&mut self) {
            assume(balance() > 0 && now() >= self.start && now() < self.start + self.duration);
            let before = self.vested();
            wait(1, 1);
            assert!(self.vested() > before);
        }
    }
}
