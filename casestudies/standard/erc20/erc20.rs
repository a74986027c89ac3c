//! An ERC-20 token with permits (EIP-2612), whose supply goes to the deployer.

#[path = "../shared/ledger.rs"]
mod books;

#[prisma::dapp]
pub mod erc20 {
    use super::books::ledger::Ledger;
    use prisma::prelude::*;

    const NAME: &str = "Coin";
    const VERSION: &str = "1";
    const DOMAIN: &str =
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)";
    const PERMIT: &str =
        "Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)";
    /// Half the order of the curve. Each signature has a twin whose `s` lies above it.
    const HALF: B256 = b256!("0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0");

    pub struct Coin {
        #[co]
        ledger: Ledger,
        #[cross]
        nonces: Map<Address, U256>,
    }

    #[error]
    struct ERC2612ExpiredSignature(U256);
    #[error]
    struct ERC2612InvalidSigner(Address, Address);
    #[error]
    struct ECDSAInvalidSignature;
    #[error]
    struct ECDSAInvalidSignatureS(B256);

    #[co]
    impl Coin {
        fn init(&mut self, supply: U256) {
            self.ledger.mint(sender(), supply);
        }

        #[cross]
        fn name() -> String {
            NAME
        }

        #[cross]
        fn symbol() -> String {
            "COIN"
        }

        #[cross]
        fn decimals() -> u8 {
            18
        }

        #[cross]
        fn total_supply(&self) -> U256 {
            self.ledger.supply
        }

        #[cross]
        fn balance_of(&self, holder: Address) -> U256 {
            self.ledger.balances[holder]
        }

        #[cross]
        fn allowance(&self, owner: Address, spender: Address) -> U256 {
            self.ledger.allowances[owner][spender]
        }

        #[cross]
        fn transfer(&mut self, to: Address, value: U256) -> bool {
            self.ledger.transfer(sender(), to, value);
            true
        }

        #[cross]
        fn approve(&mut self, spender: Address, value: U256) -> bool {
            self.ledger.approve(sender(), spender, value);
            true
        }

        #[cross]
        fn transfer_from(&mut self, from: Address, to: Address, value: U256) -> bool {
            self.ledger.spend(from, value);
            self.ledger.transfer(from, to, value);
            true
        }

        #[cross]
        fn permit(
            &mut self,
            owner: Address,
            spender: Address,
            value: U256,
            deadline: U256,
            v: u8,
            r: B256,
            s: B256,
        ) {
            require(now() <= deadline, ERC2612ExpiredSignature(deadline));
            require(s <= HALF, ECDSAInvalidSignatureS(s));
            let nonce = self.nonces[owner];
            self.nonces[owner] = nonce.wrapping_add(1);
            let permit = abi_encode(keccak256(PERMIT), owner, spender, value, nonce, deadline);
            let message = abi_encode_packed(b"\x19\x01", Self::domain(), keccak256(permit));
            let Some(signer) = try_ecrecover(keccak256(message), v, r, s) else {
                revert(ECDSAInvalidSignature);
            };
            require(signer == owner, ERC2612InvalidSigner(signer, owner));
            self.ledger.approve(owner, spender, value);
        }

        #[cross]
        #[abi(name = "DOMAIN_SEPARATOR")]
        fn domain() -> B256 {
            let (name, version) = (keccak256(NAME), keccak256(VERSION));
            keccak256(abi_encode(
                keccak256(DOMAIN),
                name,
                version,
                chain_id(),
                this(),
            ))
        }

        /// EIP-5267. The first value has a bit for each of the four fields in use.
        #[cross]
        fn eip712_domain() -> (
            FixedBytes<1>,
            String,
            String,
            U256,
            Address,
            B256,
            Vec<U256>,
        ) {
            let used = fixed_bytes!("0x0f");
            (used, NAME, VERSION, chain_id(), this(), B256::ZERO, vec![])
        }
    }

    #[spec]
    impl Coin {
        #[invariant]
        fn the_balances_add_up(&self) -> bool {
            self.ledger.balances.sum() == self.ledger.supply
        }

        #[rule]
        fn only_a_holder_or_a_spender_lowers_a_balance(&mut self, holder: Address, who: Address) {
            let (held, allowed) = (self.balance_of(holder), self.allowance(holder, who));
            any_tx(who);
            assert!(who == holder || held - self.balance_of(holder) <= allowed);
        }
    }
}
