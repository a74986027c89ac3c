/// Collections of distinct items (ERC-721), with the errors of ERC-6093.
#[prisma::dapp]
pub mod erc721 {
    use prisma::contracts::collection::{ERC165, accepts, announce};

    /// What `supports_interface` accepts in a dApp that has `name`, `symbol` and `tokenURI`.
    pub const METADATA: FixedBytes<4> = fixed_bytes!("0x5b5e139f");
    const ERC721: FixedBytes<4> = fixed_bytes!("0x80ac58cd");
    const ON_RECEIVED: FixedBytes<4> = fixed_bytes!("0x150b7a02");

    /// A collection. The dApp adds any metadata, and decides who mints and burns.
    #[co]
    #[derive(Default)]
    pub struct Erc721 {
        pub items: Map<U256, Item>,
        pub balances: Map<Address, U256>,
        #[cross]
        pub is_approved_for_all: Map<Address, Map<Address, bool>>,
    }

    #[co]
    pub struct Item {
        pub owner: Address,
        pub approved: Address,
    }

    #[event(indexed(from, to, id))]
    pub struct Transfer {
        from: Address,
        to: Address,
        id: U256,
    }

    #[event(indexed(owner, approved, id))]
    pub struct Approval {
        owner: Address,
        approved: Address,
        id: U256,
    }

    #[error]
    pub struct ERC721NonexistentToken(U256);
    #[error]
    pub struct ERC721IncorrectOwner(Address, U256, Address);
    #[error]
    pub struct ERC721InsufficientApproval(Address, U256);
    #[error]
    pub struct ERC721InvalidOwner(Address);
    #[error]
    pub struct ERC721InvalidSender(Address);
    #[error]
    pub struct ERC721InvalidReceiver(Address);
    #[error]
    pub struct ERC721InvalidApprover(Address);
    #[error]
    pub struct ERC721InvalidOperator(Address);

    impl Erc721 {
        #[cross]
        pub fn supports_interface(id: FixedBytes<4>) -> bool {
            id == ERC165 || id == ERC721
        }

        #[cross]
        pub fn balance_of(&self, owner: Address) -> U256 {
            require(owner != Address::ZERO, ERC721InvalidOwner(owner));
            self.balances[owner]
        }

        #[cross]
        pub fn owner_of(&self, id: U256) -> Address {
            let owner = self.items[id].owner;
            require(owner != Address::ZERO, ERC721NonexistentToken(id));
            owner
        }

        #[cross]
        pub fn get_approved(&self, id: U256) -> Address {
            self.owner_of(id);
            self.items[id].approved
        }

        #[cross]
        pub fn approve(&mut self, approved: Address, id: U256) {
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
        pub fn set_approval_for_all(&mut self, operator: Address, approved: bool) {
            require(operator != Address::ZERO, ERC721InvalidOperator(operator));
            self.is_approved_for_all[sender()][operator] = approved;
            announce(operator, approved);
        }

        #[cross]
        pub fn transfer_from(&mut self, from: Address, to: Address, id: U256) {
            require(to != Address::ZERO, ERC721InvalidReceiver(to));
            let owner = self.take(id);
            require(owner == from, ERC721IncorrectOwner(from, id, owner));
            self.give(from, to, id);
        }

        #[cross]
        pub fn safe_transfer_from(&mut self, from: Address, to: Address, id: U256) {
            self.safe_transfer_with(from, to, id, b"");
        }

        #[cross]
        #[abi(name = "safeTransferFrom")]
        pub fn safe_transfer_with(&mut self, from: Address, to: Address, id: U256, data: Bytes) {
            self.transfer_from(from, to, id);
            notify(from, to, id, data);
        }

        /// Creates an item, whoever asks. A contract must agree to take it, and may call back.
        pub fn mint(&mut self, to: Address, id: U256) {
            let from = Address::ZERO;
            require(to != Address::ZERO, ERC721InvalidReceiver(to));
            require(self.items[id].owner == from, ERC721InvalidSender(from));
            self.give(from, to, id);
            notify(from, to, id, b"");
        }

        /// Destroys an item, whoever asks.
        pub fn burn(&mut self, id: U256) {
            let owner = self.owner_of(id);
            self.release(owner, self.items[id].approved, id);
            self.destroy(owner, id);
        }

        /// Destroys an item that the sender may move.
        pub fn burn_as_sender(&mut self, id: U256) {
            let owner = self.take(id);
            self.destroy(owner, id);
        }

        fn acts_for(&self, owner: Address) -> bool {
            sender() == owner || self.is_approved_for_all[owner][sender()]
        }

        /// Releases an item that the sender may move, and gives its owner.
        fn take(&mut self, id: U256) -> Address {
            let (owner, approved) = (self.owner_of(id), self.items[id].approved);
            let may = sender() == approved || self.acts_for(owner);
            require(may, ERC721InsufficientApproval(sender(), id));
            self.release(owner, approved, id);
            owner
        }

        /// Ends an item's approval and takes it off its owner's count.
        fn release(&mut self, owner: Address, approved: Address, id: U256) {
            if approved != Address::ZERO {
                self.items[id].approved = Address::ZERO;
            }
            // A count is that of the items which its holder owns, so none wraps.
            self.balances[owner] = self.balances[owner].wrapping_sub(1);
        }

        fn destroy(&mut self, from: Address, id: U256) {
            let to = Address::ZERO;
            self.items[id].owner = to;
            emit(Transfer { from, to, id });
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
}
