/// Approvals by signature (ERC-2612).
#[prisma::dapp]
pub mod erc2612 {
    use prisma::contracts::eip712::{recover, require_low, typed_hash};

    /// Counts each owner's permits, so that none is used twice.
    #[co]
    #[derive(Default)]
    pub struct Permits {
        #[cross]
        pub nonces: Map<Address, U256>,
    }

    /// The message that an owner signs.
    #[co]
    #[cl]
    pub struct Permit {
        pub owner: Address,
        pub spender: Address,
        pub value: U256,
        pub nonce: U256,
        pub deadline: U256,
    }

    #[error]
    pub struct ERC2612ExpiredSignature(U256);
    #[error]
    pub struct ERC2612InvalidSigner(Address, Address);

    impl Permits {
        /// Reverts unless this is the owner's next permit, and it is still valid. Then it is used up.
        pub fn redeem(
            &mut self,
            domain: B256,
            (owner, spender, value): (Address, Address, U256),
            deadline: U256,
            (v, r, s): (u8, B256, B256),
        ) {
            require(now() <= deadline, ERC2612ExpiredSignature(deadline));
            // Before anything is paid for storage.
            require_low(s);
            let nonce = self.nonces[owner];
            self.nonces[owner] = nonce.wrapping_add(1);
            let permit = hash_struct(Permit {
                owner,
                spender,
                value,
                nonce,
                deadline,
            });
            let signer = recover(typed_hash(domain, permit), v, r, s);
            require(signer == owner, ERC2612InvalidSigner(signer, owner));
        }
    }
}
