//! Savers deposit and withdraw. The books are updated before any payment.
//!
//! Holds: can-pay, no-ether-left

#[prisma::dapp]
pub mod bank {
    use prisma::prelude::*;

    pub struct Bank {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Bank {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self, amount: U256) {
            require(amount > 0 && amount <= self.owed[sender()], "amount");
            self.owed[sender()] -= amount;
            sender().transfer(amount);
        }
    }

    #[spec]
    impl Bank {
        /// Holds
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }

        /// Fails: Ether can be forced in.
        #[invariant]
        fn exact(&self) -> bool {
            balance() == self.owed.sum()
        }

        /// Holds
        #[invariant]
        fn two_claims_are_covered(&self, a: Address, b: Address) -> bool {
            a == b || self.owed[a] + self.owed[b] <= balance()
        }

        /// Holds
        #[rule]
        fn a_saver_can_withdraw(&mut self, who: Address, amount: U256) {
            assume(!has_code(who) && amount > 0 && amount <= self.owed[who]);
            let before = balance_of(who);
            assert!(tx(who, 0).withdraw(amount));
            assert!(balance_of(who) == before + amount);
        }

        /// Fails: a contract may refuse.
        #[rule]
        fn any_saver_can_withdraw(&mut self, who: Address, amount: U256) {
            assume(amount > 0 && amount <= self.owed[who]);
            assert!(tx(who, 0).withdraw(amount));
        }

        /// Holds
        #[rule]
        fn only_a_saver_lowers_their_claim(&mut self, saver: Address, who: Address) {
            assume(!has_code(saver));
            let before = self.owed[saver];
            let call = any_tx(who);
            assert!(self.owed[saver] >= before || (who == saver && call.is("withdraw")));
        }

        /// Fails: a callee can have another contract withdraw.
        #[rule]
        fn only_the_sender_loses_a_claim(&mut self, saver: Address, who: Address) {
            let before = self.owed[saver];
            any_tx(who);
            assert!(self.owed[saver] >= before || who == saver);
        }

        /// Fails: the callee can deposit again.
        #[rule]
        fn a_withdrawal_lowers_the_claim(&mut self, who: Address, amount: U256) {
            let before = self.owed[who];
            assume(tx(who, 0).withdraw(amount));
            assert!(self.owed[who] < before);
        }

        /// Holds
        #[rule]
        fn a_deposit_does_not_revert(&mut self, who: Address, amount: U256) {
            assume(who != this() && who != Address::ZERO && balance_of(who) >= amount);
            assert!(tx(who, amount).deposit());
        }

        /// Holds
        #[rule]
        fn two_deposits_add_up(&mut self, who: Address, first: U256, second: U256) {
            let before = self.owed[who];
            assume(tx(who, first).deposit() && tx(who, second).deposit());
            assert_eq!(self.owed[who], before + first + second);
        }

        /// Holds
        #[rule]
        fn a_claim_and_its_payments_never_shrink(&mut self, who: Address) {
            let before = self.owed[who] + sent_to(who);
            any_txs();
            assert!(self.owed[who] + sent_to(who) >= before);
        }
    }
}
