//! The owner asks for a payment, which a second key can cancel during a delay.
//!
//! Holds: can-pay
//! Fails: no-ether-left

#[prisma::dapp]
pub mod vault {
    use prisma::prelude::*;

    #[co]
    #[cl]
    #[derive(PartialEq)]
    pub enum State {
        Idle,
        Asked,
    }

    pub struct Vault {
        #[cross]
        owner: Address,
        #[cross]
        guardian: Address,
        #[cross]
        delay: U256,
        #[cross]
        state: State,
        #[cross]
        receiver: Address,
        #[cross]
        amount: U256,
        #[cross]
        asked_at: U256,
    }

    #[co]
    impl Vault {
        #[payable]
        fn init(&mut self, guardian: Address, delay: U256) {
            require(guardian != sender(), "same key");
            (self.owner, self.guardian, self.delay) = (sender(), guardian, delay);
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        #[cross]
        fn request(&mut self, receiver: Address, amount: U256) {
            require(self.state == State::Idle && sender() == self.owner, "refused");
            require(amount <= balance(), "amount");
            (self.receiver, self.amount) = (receiver, amount);
            (self.asked_at, self.state) = (block_number(), State::Asked);
        }

        #[cross]
        fn finish(&mut self) {
            require(self.state == State::Asked && sender() == self.owner, "refused");
            require(block_number() >= self.asked_at + self.delay, "early");
            self.state = State::Idle;
            self.receiver.transfer(self.amount);
        }

        #[cross]
        fn cancel(&mut self) {
            require(self.state == State::Asked && sender() == self.guardian, "refused");
            self.state = State::Idle;
        }
    }

    #[spec]
    impl Vault {
        /// Holds
        #[invariant]
        fn the_keys_differ(&self) -> bool {
            self.owner != self.guardian
        }

        /// Holds
        #[invariant]
        fn a_request_is_covered(&self) -> bool {
            self.state == State::Idle || self.amount <= balance()
        }

        /// Holds
        #[rule]
        fn no_two_requests_in_a_row(&mut self, a: Address, b: Address, to: Address, amount: U256) {
            assume(tx(a, 0).request(to, amount));
            assert!(!tx(b, 0).request(to, amount));
        }

        /// Fails: an owner with code can ask again while it is paid.
        #[rule]
        fn no_two_payments_in_a_row(&mut self, a: Address, b: Address) {
            assume(tx(a, 0).finish());
            assert!(!tx(b, 0).finish());
        }

        /// Holds
        #[rule]
        fn no_two_payments_by_a_person(&mut self, a: Address, b: Address) {
            assume(!has_code(self.owner) && tx(a, 0).finish());
            assert!(!tx(b, 0).finish());
        }

        /// Holds
        #[rule]
        fn the_guardian_can_cancel(&mut self) {
            assume(self.state == State::Asked);
            assume(self.guardian != Address::ZERO && self.guardian != this());
            assert!(tx(self.guardian, 0).cancel());
        }

        /// Holds
        #[rule]
        fn nothing_leaves_during_the_delay(&mut self, to: Address, amount: U256) {
            assume(tx(self.owner, 0).request(to, amount));
            let (block, before) = (block_number(), balance());
            any_txs();
            assert!(block_number() >= block + self.delay || balance() >= before);
        }

        /// Holds
        #[rule]
        fn only_finish_lowers_the_balance(&mut self, who: Address) {
            let before = balance();
            let call = any_tx(who);
            assert!(balance() >= before || call.is("finish") && who == self.owner);
        }

        /// Fails: the receiver may refuse.
        #[rule]
        fn a_request_can_be_finished(&mut self, to: Address, amount: U256) {
            assume(tx(self.owner, 0).request(to, amount));
            wait(1, self.delay);
            assert!(tx(self.owner, 0).finish());
        }

        /// Holds
        #[rule]
        fn a_person_can_be_paid(&mut self, to: Address, amount: U256) {
            assume(!has_code(to) && tx(self.owner, 0).request(to, amount));
            wait(1, self.delay);
            assert!(tx(self.owner, 0).finish());
        }
    }
}
