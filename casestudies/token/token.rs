//! An ERC-20 token with a fixed supply, all of which goes to the deployer.

#[prisma::dapp]
pub mod token {
    pub struct Token {
        #[cross]
        total_supply: U256,
        #[cross]
        balance_of: Map<Address, U256>,
        #[cross]
        allowance: Map<Address, Map<Address, U256>>,
    }

    #[event(indexed(from, to))]
    struct Transfer {
        from: Address,
        to: Address,
        value: U256,
    }

    #[event(indexed(owner, spender))]
    struct Approval {
        owner: Address,
        spender: Address,
        value: U256,
    }

    #[co]
    impl Token {
        fn init(&mut self, value: U256) {
            let (from, to) = (Address::ZERO, sender());
            self.total_supply = value;
            self.balance_of[to] = value;
            emit(Transfer { from, to, value });
        }

        #[cross]
        fn transfer(&mut self, to: Address, value: U256) -> bool {
            self.pay(sender(), to, value);
            true
        }

        #[cross]
        fn approve(&mut self, spender: Address, value: U256) -> bool {
            let owner = sender();
            self.allowance[owner][spender] = value;
            emit(Approval {
                owner,
                spender,
                value,
            });
            true
        }

        #[cross]
        fn transfer_from(&mut self, from: Address, to: Address, value: U256) -> bool {
            let allowed = self.allowance[from][sender()];
            if allowed != U256::MAX {
                require(allowed >= value, "allowance");
                self.allowance[from][sender()] = allowed - value;
            }
            self.pay(from, to, value);
            true
        }

        fn pay(&mut self, from: Address, to: Address, value: U256) {
            let held = self.balance_of[from];
            require(held >= value, "balance");
            self.balance_of[from] = held - value;
            // The balances add up to the supply, so none overflows.
            self.balance_of[to] = self.balance_of[to].wrapping_add(value);
            emit(Transfer { from, to, value });
        }
    }

    #[spec]
    impl Token {
        #[invariant]
        fn the_balances_add_up(&self) -> bool {
            self.balance_of.sum() == self.total_supply
        }

        #[rule]
        fn only_a_holder_or_a_spender_lowers_a_balance(&mut self, holder: Address, who: Address) {
            let (held, allowed) = (self.balance_of[holder], self.allowance[holder][who]);
            any_tx(who);
            assert!(who == holder || held - self.balance_of[holder] <= allowed);
        }
    }
}

prisma::main!([alice, bob], token::Token(1_000_000));
