//! A bank that pays first, and one that can be told to lock itself against calls back.
//!
//! Fails: can-pay

#[prisma::dapp]
pub mod leaky_bank {
    use prisma::prelude::*;

    pub struct Bank {
        #[cross]
        owed: Map<Address, U256>,
        #[cross]
        careful: bool,
        #[co]
        busy: bool,
    }

    #[co]
    impl Bank {
        fn init(&mut self, careful: bool) {
            self.careful = careful;
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {
            require(!self.busy, "busy");
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self) {
            require(!self.busy, "busy");
            self.busy = self.careful;
            sender().transfer(self.owed[sender()]);
            self.owed[sender()] = 0;
            self.busy = false;
        }
    }

    #[spec]
    impl Bank {
        /// Fails: a saver withdraws again during the payment.
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }

        /// Holds
        #[invariant]
        fn solvent_with_the_lock(&self) -> bool {
            !self.careful || balance() >= self.owed.sum()
        }

        /// Holds
        #[invariant]
        fn the_lock_is_released(&self) -> bool {
            !self.busy
        }

        /// Holds
        #[rule]
        fn a_withdrawal_clears_the_claim(&mut self, who: Address) {
            assume(tx(who, 0).withdraw());
            assert!(self.owed[who] == 0);
        }

        /// Holds
        #[rule]
        fn with_the_lock_a_saver_is_paid_once(&mut self, who: Address) {
            let (claim, paid) = (self.owed[who], sent_to(who));
            assume(self.careful && tx(who, 0).withdraw());
            assert!(sent_to(who) == paid + claim);
        }

        /// Fails: without it, twice.
        #[rule]
        fn a_saver_is_paid_once(&mut self, who: Address) {
            let (claim, paid) = (self.owed[who], sent_to(who));
            assume(tx(who, 0).withdraw());
            assert!(sent_to(who) == paid + claim);
        }
    }
}
