//! The buyer pays the price. Then the buyer confirms, or an arbiter decides for either side.

#[prisma::dapp]
pub mod rules {
    #[co]
    pub fn sell(seller: Address, arbiter: Address, price: U256) {
        require(price < 1 << 80, "price");
        await_stake("pay", Anyone, price);
        let buyer = sender();
        let payee = select! {
            _ = await_cl("confirm", buyer, || ask::<bool>("Received?").then_some(())) => seller,
            refunds: bool = await_cl("decide", arbiter, || ask("Refund?")) => {
                if refunds { buyer } else { seller }
            }
        };
        payee.transfer(price);
    }
}
