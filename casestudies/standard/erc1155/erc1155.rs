//! An ERC-1155 collection, in which the deployer mints.

#[prisma::dapp]
pub mod erc1155 {
    use prisma::contracts::erc1155::{Erc1155, METADATA};

    pub struct Items {
        #[co]
        minter: Address,
        #[flatten]
        token: Erc1155,
    }

    #[error]
    struct NotMinter;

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
            Erc1155::supports_interface(id) || id == METADATA
        }

        #[cross]
        fn mint(&mut self, to: Address, id: U256, value: U256, data: Bytes) {
            self.require_minter();
            self.token.mint(to, id, value, data);
        }

        #[cross]
        fn mint_batch(&mut self, to: Address, ids: Vec<U256>, values: Vec<U256>, data: Bytes) {
            self.require_minter();
            self.token.mint_batch(to, ids, values, data);
        }

        fn require_minter(&self) {
            require(sender() == self.minter, NotMinter);
        }
    }

    #[spec]
    impl Items {
        #[rule]
        fn a_stranger_cannot_move_items(&mut self, who: Address, from: Address, id: U256, n: U256) {
            assume(who != from && !self.token.is_approved_for_all[from][who]);
            assert!(!tx(who, 0).safe_transfer_from(from, who, id, n, b""));
        }

        #[rule]
        fn only_the_minter_mints(&mut self, who: Address) {
            let call = any_tx(who);
            assert!(who == self.minter || !call.ok || !call.is("mint") && !call.is("mint_batch"));
        }
    }
}
