/// Signatures of typed data (EIP-712). The built-in `hash_struct` gives the hash of a message.
#[prisma::dapp]
pub mod eip712 {
    const DOMAIN: &str =
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)";
    /// Half the order of the curve. Each signature has a twin whose `s` lies above it.
    const HALF: B256 = b256!("0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0");

    /// What `eip712Domain()` answers (ERC-5267).
    pub type DomainFields = (
        FixedBytes<1>,
        String,
        String,
        U256,
        Address,
        B256,
        Vec<U256>,
    );

    #[error]
    pub struct ECDSAInvalidSignature;
    #[error]
    pub struct ECDSAInvalidSignatureS(B256);

    /// Ties a signature to this contract on this chain.
    #[co]
    #[cl]
    pub fn domain_separator(name: &str, version: &str) -> B256 {
        let (kind, name, version) = (keccak256(DOMAIN), keccak256(name), keccak256(version));
        keccak256(abi_encode(kind, name, version, chain_id(), this()))
    }

    /// Tells wallets what [`domain_separator`] is made of. The first value has a bit for each part.
    #[co]
    pub fn domain_fields(name: &str, version: &str) -> DomainFields {
        let used = fixed_bytes!("0x0f");
        (used, name, version, chain_id(), this(), B256::ZERO, vec![])
    }

    /// What is signed, for the `hash_struct` of a message.
    #[co]
    #[cl]
    pub fn typed_hash(domain: B256, message: B256) -> B256 {
        keccak256(abi_encode_packed(b"\x19\x01", domain, message))
    }

    /// The signer of a hash. Unlike `ecrecover`, it takes only one form of each signature.
    #[co]
    #[cl]
    pub fn recover(hash: B256, v: u8, r: B256, s: B256) -> Address {
        require_low(s);
        let Some(signer) = try_ecrecover(hash, v, r, s) else {
            revert(ECDSAInvalidSignature);
        };
        signer
    }

    #[co]
    #[cl]
    pub fn require_low(s: B256) {
        require(s <= HALF, ECDSAInvalidSignatureS(s));
    }
}
