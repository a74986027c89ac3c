/// Collections with an amount of each item (ERC-1155), with the errors of ERC-6093.
#[prisma::dapp]
pub mod erc1155 {
    use prisma::contracts::collection::{ERC165, accepts, announce};

    /// What `supports_interface` accepts in a dApp that has `uri`.
    pub const METADATA: FixedBytes<4> = fixed_bytes!("0x0e89341c");
    const ERC1155: FixedBytes<4> = fixed_bytes!("0xd9b67a26");
    const ON_RECEIVED: FixedBytes<4> = fixed_bytes!("0xf23a6e61");
    const ON_BATCH_RECEIVED: FixedBytes<4> = fixed_bytes!("0xbc197c81");

    /// A collection. The dApp adds any metadata, and decides who mints and burns.
    #[co]
    #[derive(Default)]
    pub struct Erc1155 {
        #[cross]
        pub balance_of: Map<Address, Map<U256, U256>>,
        #[cross]
        pub is_approved_for_all: Map<Address, Map<Address, bool>>,
    }

    #[event(indexed(operator, from, to))]
    pub struct TransferSingle {
        operator: Address,
        from: Address,
        to: Address,
        id: U256,
        value: U256,
    }

    #[event(indexed(operator, from, to))]
    pub struct TransferBatch {
        operator: Address,
        from: Address,
        to: Address,
        ids: Vec<U256>,
        values: Vec<U256>,
    }

    #[error]
    pub struct ERC1155InsufficientBalance(Address, U256, U256, U256);
    #[error]
    pub struct ERC1155MissingApprovalForAll(Address, Address);
    #[error]
    pub struct ERC1155InvalidArrayLength(U256, U256);
    #[error]
    pub struct ERC1155InvalidSender(Address);
    #[error]
    pub struct ERC1155InvalidReceiver(Address);
    #[error]
    pub struct ERC1155InvalidOperator(Address);

    impl Erc1155 {
        #[cross]
        pub fn supports_interface(id: FixedBytes<4>) -> bool {
            id == ERC165 || id == ERC1155
        }

        #[cross]
        pub fn balance_of_batch(&self, owners: Vec<Address>, ids: Vec<U256>) -> Vec<U256> {
            pair_up(ids.len(), owners.len());
            (0..ids.len())
                .map(|i| self.balance_of[owners[i]][ids[i]])
                .collect()
        }

        #[cross]
        pub fn set_approval_for_all(&mut self, operator: Address, approved: bool) {
            require(operator != Address::ZERO, ERC1155InvalidOperator(operator));
            self.is_approved_for_all[sender()][operator] = approved;
            announce(operator, approved);
        }

        #[cross]
        pub fn safe_transfer_from(
            &mut self,
            from: Address,
            to: Address,
            id: U256,
            value: U256,
            data: Bytes,
        ) {
            self.check_transfer(from, to);
            self.move_one(from, to, id, value, data);
        }

        #[cross]
        pub fn safe_batch_transfer_from(
            &mut self,
            from: Address,
            to: Address,
            ids: Vec<U256>,
            values: Vec<U256>,
            data: Bytes,
        ) {
            self.check_transfer(from, to);
            self.move_all(from, to, ids, values, data);
        }

        /// Creates tokens, whoever asks. A contract must agree to take them, and may call back.
        pub fn mint(&mut self, to: Address, id: U256, value: U256, data: Bytes) {
            require_receiver(to);
            self.move_one(Address::ZERO, to, id, value, data);
        }

        pub fn mint_batch(&mut self, to: Address, ids: Vec<U256>, values: Vec<U256>, data: Bytes) {
            require_receiver(to);
            self.move_all(Address::ZERO, to, ids, values, data);
        }

        /// Destroys tokens, whoever asks.
        pub fn burn(&mut self, from: Address, id: U256, value: U256) {
            require(from != Address::ZERO, ERC1155InvalidSender(from));
            self.debit(from, id, value);
            log_one(from, Address::ZERO, id, value);
        }

        fn check_transfer(&self, from: Address, to: Address) {
            let may = sender() == from || self.is_approved_for_all[from][sender()];
            require(may, ERC1155MissingApprovalForAll(sender(), from));
            require_receiver(to);
            require(from != Address::ZERO, ERC1155InvalidSender(from));
        }

        fn move_one(&mut self, from: Address, to: Address, id: U256, value: U256, data: Bytes) {
            self.book(from, to, id, value);
            log_one(from, to, id, value);
            if has_code(to) {
                notify(to, ON_RECEIVED, abi_encode(sender(), from, id, value, data));
            }
        }

        fn move_all(
            &mut self,
            from: Address,
            to: Address,
            ids: Vec<U256>,
            values: Vec<U256>,
            data: Bytes,
        ) {
            let operator = sender();
            pair_up(ids.len(), values.len());
            for i in 0..ids.len() {
                self.book(from, to, ids[i], values[i]);
            }
            // Either event may report a batch of one. Indexers are used to this one.
            if ids.len() == 1 {
                log_one(from, to, ids[0], values[0]);
            } else {
                emit(TransferBatch {
                    operator,
                    from,
                    to,
                    ids,
                    values,
                });
            }
            if has_code(to) {
                let arguments = abi_encode(operator, from, ids, values, data);
                notify(to, ON_BATCH_RECEIVED, arguments);
            }
        }

        /// What comes from the zero address is minted.
        fn book(&mut self, from: Address, to: Address, id: U256, value: U256) {
            if from != Address::ZERO {
                self.debit(from, id, value);
            }
            self.balance_of[to][id] += value;
        }

        fn debit(&mut self, from: Address, id: U256, value: U256) {
            let held = self.balance_of[from][id];
            require(
                held >= value,
                ERC1155InsufficientBalance(from, held, value, id),
            );
            self.balance_of[from][id] = held - value;
        }
    }

    #[co]
    fn require_receiver(to: Address) {
        require(to != Address::ZERO, ERC1155InvalidReceiver(to));
    }

    #[co]
    fn pair_up(ids: U256, others: U256) {
        require(ids == others, ERC1155InvalidArrayLength(ids, others));
    }

    #[co]
    fn log_one(from: Address, to: Address, id: U256, value: U256) {
        let operator = sender();
        emit(TransferSingle {
            operator,
            from,
            to,
            id,
            value,
        });
    }

    #[co]
    fn notify(to: Address, hook: FixedBytes<4>, arguments: Bytes) {
        require(accepts(to, hook, arguments), ERC1155InvalidReceiver(to));
    }
}
