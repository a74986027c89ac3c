//! Private keys.

use crate::{Error, Result};
use alloy_primitives::{Address, B256, Signature, keccak256};
use eth_keystore::{EthKeystore, KdfparamsType, KeystoreError};
use k256::ecdsa::SigningKey;
use std::fmt;
use std::path::Path;
use tempfile::NamedTempFile;

/// Four times what geth's strongest setting takes.
const MAX_SCRYPT_BYTES: u128 = 1 << 30;

/// A private key. Neither `Debug` nor any error shows it.
#[derive(Clone)]
pub struct Key {
    secret: SigningKey,
    address: Address,
}

impl Key {
    /// The key `keccak256(name)`. It is no secret, so it only suits test chains.
    pub fn named(name: &str) -> Key {
        Key::from_bytes(keccak256(name).as_slice()).expect("all but one hash in 2^127 are keys")
    }

    /// From 64 hex digits, with or without `0x`.
    pub fn from_hex(hex: &str) -> Result<Key> {
        let bytes = hex.trim().parse::<B256>().ok();
        let key = bytes.and_then(|bytes| Key::from_bytes(bytes.as_slice()));
        key.ok_or_else(|| Error::Setting("the key is not a private key of 64 hex digits".into()))
    }

    /// From an encrypted JSON keystore, as geth, ethers and `cast wallet` write them.
    pub fn from_keystore(path: impl AsRef<Path>, password: &str) -> Result<Key> {
        let path = path.as_ref();
        let unusable = |why: String| Error::Setting(format!("keystore {}: {why}", path.display()));
        let text = std::fs::read(path).map_err(|why| unusable(why.to_string()))?;
        // ethers writes the one key with a capital, and the library reads nothing but files.
        let text = String::from_utf8_lossy(&text).replace("\"Crypto\"", "\"crypto\"");
        let text = text.trim_start_matches('\u{feff}');
        // A parser's message could quote the file, which may be a bare key given by mistake.
        if !serde_json::from_str(text).is_ok_and(|keystore| is_sound(&keystore)) {
            return Err(unusable("it is not a version 3 keystore".into()));
        }
        let copy = NamedTempFile::new().and_then(|copy| std::fs::write(&copy, text).map(|()| copy));
        let copy = copy.map_err(|why| unusable(format!("cannot make a temporary copy: {why}")))?;
        let bytes = eth_keystore::decrypt_key(copy, password).map_err(|why| match why {
            KeystoreError::MacMismatch => unusable("wrong password".into()),
            other => unusable(other.to_string()),
        })?;
        Key::from_bytes(&bytes).ok_or_else(|| unusable("it holds no private key".into()))
    }

    /// The address of its account.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Its signature `(v, r, s)` of exactly `hash`, as `ecrecover` takes it.
    pub fn sign(&self, hash: B256) -> (u8, B256, B256) {
        let signature = self.signature(hash);
        (
            signature.v_byte(),
            signature.r().into(),
            signature.s().into(),
        )
    }

    pub(crate) fn signature(&self, hash: B256) -> Signature {
        let signed = self.secret.sign_prehash_recoverable(hash.as_slice());
        signed.expect("any 32 bytes can be signed").into()
    }

    fn from_bytes(bytes: &[u8]) -> Option<Key> {
        let secret = SigningKey::from_slice(bytes).ok()?;
        let address = Address::from_private_key(&secret);
        Some(Key { secret, address })
    }
}

/// Whether decrypting will neither panic nor exhaust memory.
fn is_sound(keystore: &EthKeystore) -> bool {
    let derives_a_key = match keystore.crypto.kdfparams {
        KdfparamsType::Pbkdf2 { dklen, .. } => dklen >= 32,
        KdfparamsType::Scrypt { dklen, n, r, p, .. } => {
            let bytes = 128 * u128::from(r) * u128::from(n.max(p));
            dklen >= 32 && n.is_power_of_two() && bytes <= MAX_SCRYPT_BYTES
        }
    };
    let cipher = &keystore.crypto;
    derives_a_key && cipher.cipher == "aes-128-ctr" && cipher.cipherparams.iv.len() == 16
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the key of {}", self.address)
    }
}
