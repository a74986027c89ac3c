//! An ERC-721 collection with metadata. The deployer mints, and whoever may move an item may burn it.

#[path = "../shared/collection.rs"]
mod common;
#[path = "../shared/calls.rs"]
mod outside;

#[prisma::dapp]
pub mod erc721 {
    use super::common::collection::{ERC165, NotMinter, announce};
    use super::outside::calls::accepts;
    use prisma::prelude::*;

    const ERC721: FixedBytes<4> = fixed_bytes!("0x80ac58cd");
    const METADATA: FixedBytes<4> = fixed_bytes!("0x5b5e139f");
    const ON_RECEIVED: FixedBytes<4> = fixed_bytes!("0x150b7a02");

    pub struct Collectible {
        #[co]
        minter: Address,
        #[co]
        items: Map<U256, Item>,
        #[co]
        balances: Map<Address, U256>,
        #[cross]
        is_approved_for_all: Map<Address, Map<Address, bool>>,
    }

    #[co]
    struct Item {
        owner: Address,
        approved: Address,
    }

    #[event(indexed(from, to, id))]
    struct Transfer {
        from: Address,
        to: Address,
        id: U256,
    }

    #[event(indexed(owner, approved, id))]
    struct Approval {
        owner: Address,
        approved: Address,
        id: U256,
    }

    #[error]
    struct ERC721NonexistentToken(U256);
    #[error]
    struct ERC721IncorrectOwner(Address, U256, Address);
    #[error]
    struct ERC721InsufficientApproval(Address, U256);
    #[error]
    struct ERC721InvalidOwner(Address);
    #[error]
    struct ERC721InvalidSender(Address);
    #[error]
    struct ERC721InvalidReceiver(Address);
    #[error]
    struct ERC721InvalidApprover(Address);
    #[error]
    struct ERC721InvalidOperator(Address);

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
            self.owner_of(id);
            format!("https://example.org/items/{}", id)
        }

        #[cross]
        fn supports_interface(id: FixedBytes<4>) -> bool {
            id == ERC165 || id == ERC721 || id == METADATA
        }

        #[cross]
        fn balance_of(&self, owner: Address) -> U256 {
            require(owner != Address::ZERO, ERC721InvalidOwner(owner));
            self.balances[owner]
        }

        #[cross]
        fn owner_of(&self, id: U256) -> Address {
            let owner = self.items[id].owner;
            require(owner != Address::ZERO, ERC721NonexistentToken(id));
            owner
        }

        #[cross]
        fn get_approved(&self, id: U256) -> Address {
            self.owner_of(id);
            self.items[id].approved
        }

        #[cross]
        fn approve(&mut self, approved: Address, id: U256) {
            let owner = self.owner_of(id);
            require(self.acts_for(owner), ERC721InvalidApprover(sender()));
            self.items[id].approved = approved;
            emit(Approval {
                owner,
                approved,
                id,
            });
        }

        #[cross]
        fn set_approval_for_all(&mut self, operator: Address, approved: bool) {
            require(operator != Address::ZERO, ERC721InvalidOperator(operator));
            self.is_approved_for_all[sender()][operator] = approved;
            announce(operator, approved);
        }

        #[cross]
        fn transfer_from(&mut self, from: Address, to: Address, id: U256) {
            require(to != Address::ZERO, ERC721InvalidReceiver(to));
            let owner = self.take(id);
            require(owner == from, ERC721IncorrectOwner(from, id, owner));
            self.give(from, to, id);
        }

        #[cross]
        fn safe_transfer_from(&mut self, from: Address, to: Address, id: U256) {
            self.transfer_with(from, to, id, b"");
        }

        #[cross]
        #[abi(name = "safeTransferFrom")]
        fn transfer_with(&mut self, from: Address, to: Address, id: U256, data: Bytes) {
            self.transfer_from(from, to, id);
            notify(from, to, id, data);
        }

        #[cross]
        fn mint(&mut self, to: Address, id: U256) {
            let from = Address::ZERO;
            require(sender() == self.minter, NotMinter);
            require(to != Address::ZERO, ERC721InvalidReceiver(to));
            require(self.items[id].owner == from, ERC721InvalidSender(from));
            self.give(from, to, id);
            notify(from, to, id, b"");
        }

        #[cross]
        fn burn(&mut self, id: U256) {
            let (from, to) = (self.take(id), Address::ZERO);
            self.items[id].owner = to;
            emit(Transfer { from, to, id });
        }

        fn acts_for(&self, owner: Address) -> bool {
            sender() == owner || self.is_approved_for_all[owner][sender()]
        }

        /// Ends an item's approval and takes it off its owner's count. Gives that owner.
        fn take(&mut self, id: U256) -> Address {
            let (owner, approved) = (self.owner_of(id), self.items[id].approved);
            let may = sender() == approved || self.acts_for(owner);
            require(may, ERC721InsufficientApproval(sender(), id));
            if approved != Address::ZERO {
                self.items[id].approved = Address::ZERO;
            }
            // A count is that of the items which its holder owns, so none wraps.
            self.balances[owner] = self.balances[owner].wrapping_sub(1);
            owner
        }

        fn give(&mut self, from: Address, to: Address, id: U256) {
            self.items[id].owner = to;
            self.balances[to] = self.balances[to].wrapping_add(1);
            emit(Transfer { from, to, id });
        }
    }

    #[co]
    fn notify(from: Address, to: Address, id: U256, data: Bytes) {
        if has_code(to) {
            let accepted = accepts(to, ON_RECEIVED, abi_encode(sender(), from, id, data));
            require(accepted, ERC721InvalidReceiver(to));
        }
    }

    #[spec]
    impl Collectible {
        #[rule]
        fn a_stranger_cannot_move_an_item(&mut self, who: Address, to: Address, id: U256) {
            let (owner, approved) = (self.items[id].owner, self.items[id].approved);
            assume(who != owner && who != approved && !self.is_approved_for_all[owner][who]);
            assert!(!tx(who, 0).transfer_from(owner, to, id) && !tx(who, 0).burn(id));
        }
    }
}
