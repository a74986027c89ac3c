//! The buyer pays the price. Then the buyer confirms, or the arbiter decides for either side.

#[prisma::dapp]
pub mod escrow {
    pub struct Escrow {
        #[cross]
        price: U256,
    }

    #[co]
    impl Escrow {
        fn init(&mut self, buyer: Address, seller: Address, arbiter: Address, price: U256) {
            self.price = price;
            await_paid("pay", buyer, || (self.price, ()));
            require(value() == self.price, "price");
            let recipient = select! {
                _ = await_cl("confirm", buyer, || {
                    ask::<bool>("Did the goods arrive?").then_some(())
                }) => seller,
                refund: bool = await_cl("arbitrate", arbiter, || {
                    maybe_ask::<bool>("Refund the buyer? (Empty: not yet.)")
                }) => if refund { buyer } else { seller },
            };
            recipient.transfer(balance());
        }
    }

    #[spec]
    impl Escrow {
        #[invariant]
        fn the_price_is_there_until_the_decision(&self) -> bool {
            !awaiting("confirm") || balance() >= self.price
        }

        #[invariant]
        fn nobody_is_paid_before_the_end(&self, who: Address) -> bool {
            ended() || sent_to(who) == 0
        }
    }
}

prisma::main!(
    [buyer, seller, arbiter],
    escrow::Escrow(buyer, seller, arbiter, 100)
);
