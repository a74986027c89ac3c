//! A buyer pays. The buyer approves, the seller refunds, or an arbiter decides a dispute for a fee.
//!
//! Holds: can-pay, no-ether-left
//! Fails: no-hostage

#[prisma::dapp]
pub mod escrow {
    use prisma::prelude::*;

    pub struct Escrow {
        #[cross]
        buyer: Address,
        #[cross]
        seller: Address,
        #[cross]
        arbiter: Address,
        #[cross]
        deposit: U256,
    }

    #[co]
    impl Escrow {
        fn init(&mut self, seller: Address, arbiter: Address, rate: U256) {
            require(rate <= 10000, "rate");
            require(seller != sender() && arbiter != sender() && arbiter != seller, "parties");
            (self.buyer, self.seller, self.arbiter) = (sender(), seller, arbiter);
            await_paid("pay", |a| a == self.buyer, || (ask("Amount?"), ()));
            self.deposit = value();
            let receiver = select! {
                _ = await_cl("approve", |a| a == self.buyer, || ()) => self.seller,
                _ = await_cl("refund", |a| a == self.seller, || ()) => self.buyer,
                _ = await_cl("dispute", |a| a == self.buyer || a == self.seller, || ()) => {
                    let back: bool = await_cl("decide", |a| a == self.arbiter, || ask("Refund?"));
                    let fee = self.deposit * rate / 10000;
                    self.deposit -= fee;
                    self.arbiter.transfer(fee);
                    if back { self.buyer } else { self.seller }
                }
            };
            await_cl("redeem", |_| true, || ());
            let rest = self.deposit;
            self.deposit = 0;
            receiver.transfer(rest);
        }
    }

    #[spec]
    impl Escrow {
        /// Holds
        #[invariant]
        fn the_deposit_is_there(&self) -> bool {
            balance() >= self.deposit
        }

        /// Holds
        #[invariant]
        fn only_the_parties_are_paid(&self, who: Address) -> bool {
            sent_to(who) == 0 || who == self.buyer || who == self.seller || who == self.arbiter
        }

        /// Holds
        #[invariant]
        fn never_both_sides(&self) -> bool {
            sent_to(self.buyer) == 0 || sent_to(self.seller) == 0
        }

        /// Fails: the arbiter takes a fee.
        #[invariant]
        fn nothing_is_paid_before_the_end(&self, who: Address) -> bool {
            ended() || sent_to(who) == 0
        }

        /// Holds
        #[rule]
        fn only_the_parties_move_it(&mut self, who: Address) {
            assume(awaiting("approve") && who != self.buyer && who != self.seller);
            assert!(!any_tx(who).ok);
        }

        /// Holds
        #[rule]
        fn the_fee_never_makes_a_decision_fail(&mut self, back: bool) {
            assume(awaiting("decide") && !has_code(self.arbiter) && self.arbiter != Address::ZERO);
            assert!(tx(self.arbiter, 0).decide(back));
        }

        /// Holds
        #[rule]
        fn approval_pays_the_seller(&mut self, who: Address) {
            let (amount, before) = (self.deposit, balance_of(self.seller));
            assume(!has_code(self.seller));
            assume(tx(self.buyer, 0).approve() && tx(who, 0).redeem());
            assert!(balance_of(self.seller) == before + amount);
        }

        /// Fails: a seller with code may pass it on.
        #[rule]
        fn the_seller_keeps_it(&mut self, who: Address) {
            let (amount, before) = (self.deposit, balance_of(self.seller));
            assume(tx(self.buyer, 0).approve() && tx(who, 0).redeem());
            assert!(balance_of(self.seller) == before + amount);
        }

        /// Holds
        #[rule]
        fn a_dispute_is_not_opened_twice(&mut self, a: Address, b: Address) {
            assume(tx(a, 0).dispute());
            any_txs();
            assert!(!tx(b, 0).dispute());
        }
    }
}
