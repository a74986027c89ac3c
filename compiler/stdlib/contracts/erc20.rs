/// Fungible tokens (ERC-20), with the errors of ERC-6093.
#[prisma::dapp]
pub mod erc20 {
    /// A token. The dApp adds `name`, `symbol` and `decimals`, and decides who mints and burns.
    #[co]
    #[derive(Default)]
    pub struct Erc20 {
        #[cross]
        pub total_supply: U256,
        #[cross]
        pub balance_of: Map<Address, U256>,
        #[cross]
        pub allowance: Map<Address, Map<Address, U256>>,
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

    impl Erc20 {
        #[cross]
        pub fn transfer(&mut self, to: Address, value: U256) -> bool {
            self.transfer_between(sender(), to, value);
            true
        }

        #[cross]
        pub fn approve(&mut self, spender: Address, value: U256) -> bool {
            self.set_allowance(sender(), spender, value);
            true
        }

        #[cross]
        pub fn transfer_from(&mut self, from: Address, to: Address, value: U256) -> bool {
            self.spend_allowance(from, value);
            self.transfer_between(from, to, value);
            true
        }

        /// Moves tokens, whoever asks.
        pub fn transfer_between(&mut self, from: Address, to: Address, value: U256) {
            require(from != Address::ZERO, ERC20InvalidSender(from));
            require(to != Address::ZERO, ERC20InvalidReceiver(to));
            self.debit(from, value);
            self.credit(from, to, value);
        }

        pub fn mint(&mut self, to: Address, value: U256) {
            require(to != Address::ZERO, ERC20InvalidReceiver(to));
            self.total_supply += value;
            self.credit(Address::ZERO, to, value);
        }

        pub fn burn(&mut self, from: Address, value: U256) {
            require(from != Address::ZERO, ERC20InvalidSender(from));
            self.debit(from, value);
            self.total_supply = self.total_supply.wrapping_sub(value);
            let to = Address::ZERO;
            emit(Transfer { from, to, value });
        }

        /// Sets an allowance, whoever asks.
        pub fn set_allowance(&mut self, owner: Address, spender: Address, value: U256) {
            self.allow(owner, spender, value);
            emit(Approval {
                owner,
                spender,
                value,
            });
        }

        /// Uses up the sender's allowance. The largest one is never used up.
        pub fn spend_allowance(&mut self, owner: Address, needed: U256) {
            let (spender, allowance) = (sender(), self.allowance[owner][sender()]);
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
            self.allowance[owner][spender] = value;
        }

        fn debit(&mut self, sender: Address, needed: U256) {
            let balance = self.balance_of[sender];
            require(
                balance >= needed,
                ERC20InsufficientBalance {
                    sender,
                    balance,
                    needed,
                },
            );
            self.balance_of[sender] = balance - needed;
        }

        fn credit(&mut self, from: Address, to: Address, value: U256) {
            // The balances add up to the supply, so none overflows.
            self.balance_of[to] = self.balance_of[to].wrapping_add(value);
            emit(Transfer { from, to, value });
        }
    }
}
