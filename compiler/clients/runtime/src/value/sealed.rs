//! Commitments.

use super::answer::{Parsed, Words};
use super::checked::Word;
use super::{Answer, Portable};
use crate::party::acts::{party, seal};
use crate::unwind::{or_raise, raise};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{B256, U256};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

/// A commitment to a `T`: `keccak256(abi_encode(opener, value, salt))`.
///
/// [`seal`] makes one, and `await_open` has its maker open it.
pub struct Sealed<T>(B256, PhantomData<fn() -> T>);

impl<T> Sealed<T> {
    /// The commitment with this hash.
    pub const fn new(hash: [u8; 32]) -> Sealed<T> {
        Sealed(B256::new(hash), PhantomData)
    }

    /// Whether it is what a field holds at first, which nobody can open.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl<T: Portable> Sealed<T> {
    /// The value that this party has sealed. If it has not, the party stops with an error.
    pub fn secret(&self) -> T {
        let party = party("secret");
        let missing = || raise(format!("{} has no secret for {self}", party.address()));
        or_raise(party.secret(*self)).unwrap_or_else(missing)
    }
}

impl<T> From<B256> for Sealed<T> {
    fn from(hash: B256) -> Sealed<T> {
        Sealed::new(hash.0)
    }
}

impl<T> From<Sealed<T>> for B256 {
    fn from(sealed: Sealed<T>) -> B256 {
        sealed.0
    }
}

impl<T> Word for Sealed<T> {
    fn to_word(self) -> U256 {
        self.0.to_word()
    }

    fn from_word(word: U256) -> Self {
        B256::from_word(word).into()
    }
}

impl<T> Portable for Sealed<T> {
    fn abi_type() -> DynSolType {
        B256::abi_type()
    }

    fn to_abi(&self) -> DynSolValue {
        self.0.to_abi()
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        B256::from_abi(value).map(Sealed::from)
    }

    fn zeroed() -> Self {
        Sealed::default()
    }
}

/// A person answers with the value, which is then sealed.
impl<T: Answer + Portable> Answer for Sealed<T> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        T::from_words(words).map(seal)
    }

    fn from_line(line: &str) -> Parsed<Self> {
        T::from_line(line).map(seal)
    }
}

// A derived implementation would ask the same of `T`, of which there is no value here.

impl<T> Copy for Sealed<T> {}

impl<T> Clone for Sealed<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Default for Sealed<T> {
    fn default() -> Self {
        B256::ZERO.into()
    }
}

impl<T> Eq for Sealed<T> {}

impl<T> PartialEq for Sealed<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Ord for Sealed<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> PartialOrd for Sealed<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Hash for Sealed<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Display for Sealed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> fmt::Debug for Sealed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Sealed({})", self.0)
    }
}

impl<T> Serialize for Sealed<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(to)
    }
}

impl<'de, T> Deserialize<'de> for Sealed<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        B256::deserialize(from).map(Sealed::from)
    }
}
