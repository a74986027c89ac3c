//! An English auction of an hour. Outbid Ether, and in the end the price, are owed.

#[prisma::dapp]
pub mod rules {
    #[event]
    pub struct Sold {
        pub to: Address,
        pub price: U256,
    }

    #[co]
    pub fn sell(seller: Address, owed: &mut Map<Address, U256>) {
        let end = now() + 3600;
        let (mut leader, mut price): (Address, U256) = (Address::ZERO, 0);
        while await_paid("bid", Anyone, || (ask("Your bid?"), ()))
            .until(end, "close")
            .is_some()
        {
            require(value() > price && value() < 1 << 80, "bid");
            if price > 0 {
                owed[leader] += price;
            }
            (leader, price) = (sender(), value());
        }
        owed[seller] += price;
        emit(Sold { to: leader, price });
    }
}
