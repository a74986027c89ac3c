//! What a party has sealed.
//!
//! A secret belongs to no contract or chain, as it may be made before either is known. On a node it
//! has a file of its own, which is never changed or removed.

use super::Party;
use super::acts::salt;
use crate::chain::{Kind, Message};
use crate::dapp::StateFile;
use crate::unwind::{catch, lock};
use crate::value::abi::{decode, encode};
use crate::{Portable, Result, Sealed};
use alloy_primitives::{B256, Bytes, keccak256};
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Secret {
    version: u32,
    /// As `abi_encode(value)` gives it.
    value: Bytes,
    salt: B256,
}

impl Party {
    /// [`seal`](crate::prelude::seal), for code outside of `play` and the dApp's methods.
    pub fn seal<T: Portable>(&self, value: T) -> Result<Sealed<T>> {
        let salt = catch(|| Ok(salt()))?;
        let hash = self.commitment(&value, salt);
        let secret = Secret {
            version: FORMAT_VERSION,
            value: encode(vec![value.to_abi()]),
            salt,
        };
        match &self.chain.0 {
            Kind::Embedded(chain) => {
                drop(lock(&chain.secrets).insert((self.address(), hash), secret))
            }
            Kind::Node(_) => drop(StateFile::of_secret(self, hash)?.write(&secret)?),
        }
        Ok(hash.into())
    }

    /// The value in a commitment, if this party has sealed it.
    pub fn secret<T: Portable>(&self, sealed: Sealed<T>) -> Result<Option<T>> {
        Ok(self.opening(sealed)?.map(|(value, _)| value))
    }

    /// The same with its salt.
    pub(crate) fn opening<T: Portable>(&self, sealed: Sealed<T>) -> Result<Option<(T, B256)>> {
        let hash = sealed.into();
        let Some(Secret { value, salt, .. }) = self.load(hash)? else {
            return Ok(None);
        };
        match decode(&value) {
            Ok((value,)) if self.commitment(&value, salt) == hash => Ok(Some((value, salt))),
            _ => Err(StateFile::of_secret(self, hash)?
                .fault("it is damaged, or has a value of another type")),
        }
    }

    /// A secret whose file is damaged counts too.
    pub(crate) fn has_sealed(&self, hash: B256) -> bool {
        !matches!(self.load(hash), Ok(None))
    }

    /// Whether two messages differ at most in the salts of this party's commitments.
    pub(crate) fn means_the_same(&self, one: &Message, other: &Message) -> bool {
        let value = |word: &[u8]| Some(self.load(word.try_into().ok()?).ok()??.value);
        let mut words = one.data.rchunks(32).zip(other.data.rchunks(32));
        (one.to, one.value, one.data.len()) == (other.to, other.value, other.data.len())
            && words.all(|(a, b)| a == b || value(a).is_some_and(|it| Some(it) == value(b)))
    }

    fn commitment(&self, value: &impl Portable, salt: B256) -> B256 {
        keccak256(encode(vec![
            self.address().to_abi(),
            value.to_abi(),
            salt.to_abi(),
        ]))
    }

    fn load(&self, hash: B256) -> Result<Option<Secret>> {
        match &self.chain.0 {
            Kind::Embedded(chain) => Ok(lock(&chain.secrets).get(&(self.address(), hash)).cloned()),
            Kind::Node(_) => StateFile::of_secret(self, hash)?.load(FORMAT_VERSION),
        }
    }
}
