//! The books of an ERC-20 token, with the errors of ERC-6093.

#[prisma::dapp]
pub mod ledger {
    use prisma::prelude::*;

    #[co]
    pub struct Ledger {
        pub supply: U256,
        pub balances: Map<Address, U256>,
        pub allowances: Map<Address, Map<Address, U256>>,
    }

    #[event(indexed(from, to))]
    pub struct Transfer {
        from: Address,
        to: Address,
        value: U256,
    }

    #[event(indexed(owner, spender))]
    pub struct Approval {
        owner: Address,
        spender: Address,
        value: U256,
    }

    #[error]
    pub struct ERC20InsufficientBalance {
        sender: Address,
        balance: U256,
        needed: U256,
    }

    #[error]
    pub struct ERC20InsufficientAllowance {
        spender: Address,
        allowance: U256,
        needed: U256,
    }

    #[error]
    pub struct ERC20InvalidSender(Address);
    #[error]
    pub struct ERC20InvalidReceiver(Address);
    #[error]
    pub struct ERC20InvalidApprover(Address);
    #[error]
    pub struct ERC20InvalidSpender(Address);

    impl Ledger {
        pub fn transfer(&mut self, from: Address, to: Address, value: U256) {
            require(from != Address::ZERO, ERC20InvalidSender(from));
            require(to != Address::ZERO, ERC20InvalidReceiver(to));
            self.debit(from, value);
            self.credit(from, to, value);
        }

        pub fn mint(&mut self, to: Address, value: U256) {
            require(to != Address::ZERO, ERC20InvalidReceiver(to));
            self.supply += value;
            self.credit(Address::ZERO, to, value);
        }

        pub fn burn(&mut self, from: Address, value: U256) {
            require(from != Address::ZERO, ERC20InvalidSender(from));
            self.debit(from, value);
            self.supply = self.supply.wrapping_sub(value);
            let to = Address::ZERO;
            emit(Transfer { from, to, value });
        }

        pub fn approve(&mut self, owner: Address, spender: Address, value: U256) {
            self.allow(owner, spender, value);
            emit(Approval {
                owner,
                spender,
                value,
            });
        }

        /// Uses up the sender's allowance. The largest one is never used up.
        pub fn spend(&mut self, owner: Address, needed: U256) {
            let (spender, allowance) = (sender(), self.allowances[owner][sender()]);
            if allowance != U256::MAX {
                require(
                    allowance >= needed,
                    ERC20InsufficientAllowance {
                        spender,
                        allowance,
                        needed,
                    },
                );
                self.allow(owner, spender, allowance - needed);
            }
        }

        fn allow(&mut self, owner: Address, spender: Address, value: U256) {
            require(owner != Address::ZERO, ERC20InvalidApprover(owner));
            require(spender != Address::ZERO, ERC20InvalidSpender(spender));
            self.allowances[owner][spender] = value;
        }

        fn debit(&mut self, sender: Address, needed: U256) {
            let balance = self.balances[sender];
            require(
                balance >= needed,
                ERC20InsufficientBalance {
                    sender,
                    balance,
                    needed,
                },
            );
            self.balances[sender] = balance - needed;
        }

        fn credit(&mut self, from: Address, to: Address, value: U256) {
            // The balances add up to the supply, so none overflows.
            self.balances[to] = self.balances[to].wrapping_add(value);
            emit(Transfer { from, to, value });
        }
    }
}
