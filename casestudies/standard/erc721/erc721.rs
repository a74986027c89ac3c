//! An ERC-721 collection with metadata. The deployer mints, and whoever may move an item may burn it.

#[prisma::dapp]
pub mod erc721 {
    use prisma::contracts::erc721::{Erc721, METADATA};

    pub struct Collectible {
        #[co]
        minter: Address,
        #[flatten]
        token: Erc721,
    }

    #[error]
    struct NotMinter;

    #[co]
    impl Collectible {
        fn init(&mut self) {
            self.minter = sender();
        }

        #[cross]
        fn name() -> String {
            "Collectible"
        }

        #[cross]
        fn symbol() -> String {
            "ITEM"
        }

        #[cross]
        #[abi(name = "tokenURI")]
        fn token_uri(&self, id: U256) -> String {
            self.token.owner_of(id);
            format!("https://example.org/items/{}", id)
        }

        #[cross]
        fn supports_interface(id: FixedBytes<4>) -> bool {
            Erc721::supports_interface(id) || id == METADATA
        }

        #[cross]
        fn mint(&mut self, to: Address, id: U256) {
            require(sender() == self.minter, NotMinter);
            self.token.mint(to, id);
        }

        #[cross]
        fn burn(&mut self, id: U256) {
            self.token.burn_as_sender(id);
        }
    }

    #[spec]
    impl Collectible {
        #[rule]
        fn a_stranger_cannot_move_an_item(&mut self, who: Address, to: Address, id: U256) {
            let (owner, approved) = (self.token.items[id].owner, self.token.items[id].approved);
            assume(who != owner && who != approved && !self.token.is_approved_for_all[owner][who]);
            assert!(!tx(who, 0).transfer_from(owner, to, id) && !tx(who, 0).burn(id));
        }
    }
}
