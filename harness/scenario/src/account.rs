//! Accounts, their signatures, and the addresses at which contracts appear.

use alloy_primitives::{Address, B256, eip191_hash_message, keccak256};
use k256::ecdsa::SigningKey;

/// The address of the account `name`.
pub fn address(name: &str) -> Address {
    Account::named(name).address()
}

/// The address of the contract that `deployer` deploys with its first transaction.
///
/// After `n` earlier transactions, reverted ones included, it is `address(deployer).create(n)`.
pub fn contract_address(deployer: &str) -> Address {
    address(deployer).create(0)
}

/// The address of the helper `name`, which the account of the same name deploys.
pub fn helper_address(name: &str) -> Address {
    contract_address(name)
}

/// A funded account. Its key is the hash of its name, and so is no secret.
#[derive(Clone, Debug)]
pub struct Account {
    key: SigningKey,
}

/// An ECDSA signature as `ecrecover` takes it, with `s` in the lower half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    /// 27 or 28.
    pub v: u8,
    /// The first scalar.
    pub r: B256,
    /// The second scalar.
    pub s: B256,
}

impl Account {
    /// The account whose key is `keccak256(name)`.
    pub fn named(name: &str) -> Self {
        let key = SigningKey::from_slice(keccak256(name).as_slice())
            .expect("all but one hash in 2^127 are keys");
        Self { key }
    }

    /// Its address.
    pub fn address(&self) -> Address {
        Address::from_private_key(&self.key)
    }

    /// Signs `hash` as it is. The same hash always gives the same signature.
    pub fn sign(&self, hash: B256) -> Signature {
        let (signature, recovery) = self
            .key
            .sign_prehash_recoverable(hash.as_slice())
            .expect("any 32 bytes can be signed");
        Signature {
            v: 27 + u8::from(recovery.is_y_odd()),
            r: B256::from_slice(&signature.r().to_bytes()),
            s: B256::from_slice(&signature.s().to_bytes()),
        }
    }

    /// Signs `eth_signed(hash)`, as a wallet's `personal_sign` does (EIP-191).
    pub fn sign_message(&self, hash: B256) -> Signature {
        self.sign(eip191_hash_message(hash))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_the_hash_of_the_name() {
        // The account of the example in EIP-712.
        assert_eq!(
            address("cow").to_string(),
            "0xCD2a3d9F938E13CD947Ec05AbC7FE734Df8DD826"
        );
    }

    #[test]
    fn a_signed_message_recovers_to_its_signer() {
        let hash = keccak256("state");
        let Signature { v, r, s } = Account::named("alice").sign_message(hash);
        let signature = alloy_primitives::Signature::from_scalars_and_parity(r, s, v == 28);
        assert_eq!(
            signature.recover_address_from_msg(hash).unwrap(),
            address("alice")
        );
    }
}
