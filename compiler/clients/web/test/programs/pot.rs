//! A stake that no word of a protocol names, and a withdrawal with an amount.

#[prisma::dapp]
pub mod pot {
    #[event]
    struct Won {
        pot: U256,
    }

    pub struct Pot {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Pot {
        #[cross]
        #[payable]
        fn offer(&mut self) {
            let stake = value();
            await_paid("accept", Anyone, || (stake, ()));
            require(value() == stake, "stake");
            let pot = 2 * stake;
            self.owed[sender()] += pot;
            emit(Won { pot });
        }

        #[cross]
        fn withdraw(&mut self, amount: U256) {
            self.owed[sender()] -= amount;
            sender().transfer(amount);
        }
    }
}
