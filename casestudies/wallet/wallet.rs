//! Holds Ether, and makes any call that enough of its owners have signed.

#[prisma::dapp]
pub mod wallet {
    use prisma::prelude::*;

    pub struct Wallet {
        #[cross]
        threshold: U256,
        #[cross]
        nonce: U256,
        #[cross]
        is_owner: Map<Address, bool>,
    }

    #[co]
    #[cl]
    pub struct Signature {
        v: u8,
        r: B256,
        s: B256,
    }

    #[co]
    impl Wallet {
        fn init(&mut self, owners: Vec<Address>, threshold: U256) {
            require(threshold != 0 && threshold <= owners.len(), "threshold");
            self.threshold = threshold;
            for owner in owners {
                require(!self.is_owner[owner], "owner");
                self.is_owner[owner] = true;
            }
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        /// The signatures come in ascending order of their signers, so that nobody counts twice.
        #[cross]
        fn execute(
            &mut self,
            to: Address,
            amount: U256,
            data: Bytes,
            expiry: U256,
            signatures: Vec<Signature>,
        ) {
            require(now() <= expiry, "expired");
            require(signatures.len() >= self.threshold, "threshold");
            let nonce = self.nonce;
            self.nonce = nonce.wrapping_add(1);
            let hash = eth_signed(order(nonce, expiry, to, amount, &data));
            let mut previous = Address::ZERO;
            for signature in signatures {
                let signer = ecrecover(hash, signature.v, signature.r, signature.s);
                require(signer > previous && self.is_owner[signer], "signer");
                previous = signer;
            }
            let (done, _) = to.call(amount, data);
            require(done, "call");
        }
    }

    /// What the owners sign.
    #[co]
    #[cl]
    fn order(nonce: U256, expiry: U256, to: Address, amount: U256, data: &Bytes) -> B256 {
        keccak256(abi_encode_packed(
            chain_id(),
            this(),
            nonce,
            expiry,
            to,
            amount,
            data,
        ))
    }
}
