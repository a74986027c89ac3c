//! The buyer pays the price. Then the buyer confirms, or the arbiter decides for either side.

use prisma::prelude::*;

#[prisma::dapp]
pub mod escrow {
    use prisma::prelude::*;

    pub struct Escrow {
        #[cross]
        price: U256,
    }

    #[co]
    impl Escrow {
        fn init(&mut self, buyer: Address, seller: Address, arbiter: Address, price: U256) {
            self.price = price;
            await_paid("pay", |a| a == buyer, || (self.price, ()));
            require(value() == self.price, "price");
            let recipient = select! {
                _ = await_cl("confirm", |a| a == buyer, || {
                    ask::<bool>("Did the goods arrive?").then_some(())
                }) => { seller }
                refund: bool = await_cl("arbitrate", |a| a == arbiter, || {
                    maybe_ask::<bool>("Refund the buyer? (Empty: not yet.)")
                }) => { if refund { buyer } else { seller } }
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

pub fn main() -> Exit {
    play(&["buyer", "seller", "arbiter"], |party| {
        let (seller, arbiter) = (address_of("seller"), address_of("arbiter"));
        escrow::Escrow::deploy(party, me(), seller, arbiter, U256::from(100))
    })
}
