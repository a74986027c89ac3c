//! Splits all the Ether that it ever receives among its payees, by weight. Each payee is paid in a
//! transaction of its own, so one that refuses payment blocks nobody else.

#[prisma::dapp]
pub mod splitter {
    pub struct Splitter {
        #[cross]
        total_weight: U256,
        #[cross]
        total_released: U256,
        #[co]
        accounts: Map<Address, Account>,
    }

    #[co]
    struct Account {
        weight: u32,
        released: u128,
    }

    #[event]
    struct Released {
        #[indexed]
        payee: Address,
        amount: U256,
    }

    #[co]
    impl Splitter {
        fn init(&mut self, payees: Vec<(Address, u32)>) {
            require(!payees.is_empty(), "payees");
            for (payee, weight) in payees {
                require(weight != 0 && self.accounts[payee].weight == 0, "payees");
                self.accounts[payee].weight = weight;
                self.total_weight += weight as U256;
            }
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        #[cross]
        fn due(&self, payee: Address) -> U256 {
            let account = self.accounts[payee];
            let received = balance() + self.total_released;
            received * account.weight as U256 / self.total_weight - account.released as U256
        }

        #[cross]
        fn release(&mut self, payee: Address) {
            let amount = self.due(payee);
            require(amount != 0, "nothing due");
            self.accounts[payee].released += amount as u128;
            self.total_released += amount;
            emit(Released { payee, amount });
            payee.transfer(amount);
        }
    }
}
