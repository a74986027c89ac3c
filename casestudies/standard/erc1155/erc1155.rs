//! An ERC-1155 collection, in which the deployer mints.

#[path = "../shared/collection.rs"]
mod common;
#[path = "../shared/calls.rs"]
mod outside;

#[prisma::dapp]
pub mod erc1155 {
    use super::common::collection::{ERC165, NotMinter, announce};
    use super::outside::calls::accepts;
    use prisma::prelude::*;

    const ERC1155: FixedBytes<4> = fixed_bytes!("0xd9b67a26");
    const METADATA: FixedBytes<4> = fixed_bytes!("0x0e89341c");
    const ON_RECEIVED: FixedBytes<4> = fixed_bytes!("0xf23a6e61");
    const ON_BATCH_RECEIVED: FixedBytes<4> = fixed_bytes!("0xbc197c81");

    pub struct Items {
        #[co]
        minter: Address,
        #[cross]
        balance_of: Map<Address, Map<U256, U256>>,
        #[cross]
        is_approved_for_all: Map<Address, Map<Address, bool>>,
    }

    #[event(indexed(operator, from, to))]
    struct TransferSingle {
        operator: Address,
        from: Address,
        to: Address,
        id: U256,
        value: U256,
    }

    #[event(indexed(operator, from, to))]
    struct TransferBatch {
        operator: Address,
        from: Address,
        to: Address,
        ids: Vec<U256>,
        values: Vec<U256>,
    }

    #[error]
    struct ERC1155InsufficientBalance(Address, U256, U256, U256);
    #[error]
    struct ERC1155MissingApprovalForAll(Address, Address);
    #[error]
    struct ERC1155InvalidArrayLength(U256, U256);
    #[error]
    struct ERC1155InvalidSender(Address);
    #[error]
    struct ERC1155InvalidReceiver(Address);
    #[error]
    struct ERC1155InvalidOperator(Address);

    #[co]
    impl Items {
        fn init(&mut self) {
            self.minter = sender();
        }

        #[cross]
        fn uri(_id: U256) -> String {
            "https://example.org/{id}.json"
        }

        #[cross]
        fn supports_interface(id: FixedBytes<4>) -> bool {
            id == ERC165 || id == ERC1155 || id == METADATA
        }

        #[cross]
        fn balance_of_batch(&self, owners: Vec<Address>, ids: Vec<U256>) -> Vec<U256> {
            pair_up(ids.len(), owners.len());
            (0..ids.len())
                .map(|i| self.balance_of[owners[i]][ids[i]])
                .collect()
        }

        #[cross]
        fn set_approval_for_all(&mut self, operator: Address, approved: bool) {
            require(operator != Address::ZERO, ERC1155InvalidOperator(operator));
            self.is_approved_for_all[sender()][operator] = approved;
            announce(operator, approved);
        }

        #[cross]
        fn safe_transfer_from(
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
        fn safe_batch_transfer_from(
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

        #[cross]
        fn mint(&mut self, to: Address, id: U256, value: U256, data: Bytes) {
            self.check_mint(to);
            self.move_one(Address::ZERO, to, id, value, data);
        }

        #[cross]
        fn mint_batch(&mut self, to: Address, ids: Vec<U256>, values: Vec<U256>, data: Bytes) {
            self.check_mint(to);
            self.move_all(Address::ZERO, to, ids, values, data);
        }

        fn check_transfer(&self, from: Address, to: Address) {
            let may = sender() == from || self.is_approved_for_all[from][sender()];
            require(may, ERC1155MissingApprovalForAll(sender(), from));
            require(to != Address::ZERO, ERC1155InvalidReceiver(to));
            require(from != Address::ZERO, ERC1155InvalidSender(from));
        }

        fn check_mint(&self, to: Address) {
            require(sender() == self.minter, NotMinter);
            require(to != Address::ZERO, ERC1155InvalidReceiver(to));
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
                let held = self.balance_of[from][id];
                require(
                    held >= value,
                    ERC1155InsufficientBalance(from, held, value, id),
                );
                self.balance_of[from][id] = held - value;
            }
            self.balance_of[to][id] += value;
        }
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

    #[spec]
    impl Items {
        #[rule]
        fn a_stranger_cannot_move_items(&mut self, who: Address, from: Address, id: U256, n: U256) {
            assume(who != from && !self.is_approved_for_all[from][who]);
            assert!(!tx(who, 0).safe_transfer_from(from, who, id, n, b""));
        }

        #[rule]
        fn only_the_minter_mints(&mut self, who: Address) {
            let call = any_tx(who);
            assert!(who == self.minter || !call.ok || !call.is("mint") && !call.is("mint_batch"));
        }
    }
}
