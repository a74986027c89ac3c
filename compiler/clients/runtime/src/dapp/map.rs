//! The client's side of a `#[cross]` map.

use super::Snapshot;
use crate::unwind::or_raise;
use crate::value::abi::{decode, encode};
use crate::{Portable, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, keccak256};
use elsa::sync::FrozenMap;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Index;

/// A contract's map as of one block. `map[key]` reads an entry when it is first wanted.
pub struct Map<K, V> {
    snapshot: Snapshot,
    probe: [u8; 4],
    /// The keys of the maps that this one is an entry of.
    outer_keys: Vec<B256>,
    read: FrozenMap<B256, Box<V>>,
    key_type: PhantomData<fn(K)>,
}

/// What a `#[cross]` field or an entry of a map can hold.
pub trait Stored: Sized {
    fn load(snapshot: &Snapshot, probe: [u8; 4], keys: Vec<B256>) -> Result<Self>;
}

impl<T: Portable> Stored for T {
    fn load(snapshot: &Snapshot, probe: [u8; 4], keys: Vec<B256>) -> Result<T> {
        decode(&snapshot.probe(probe, &keys)?)
    }
}

impl<K, V> Stored for Map<K, V> {
    fn load(snapshot: &Snapshot, probe: [u8; 4], keys: Vec<B256>) -> Result<Map<K, V>> {
        Ok(Map {
            snapshot: snapshot.clone(),
            probe,
            outer_keys: keys,
            read: FrozenMap::new(),
            key_type: PhantomData,
        })
    }
}

impl<K: Portable, V: Stored> Index<K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        self.entry_of_word(match key.to_abi() {
            DynSolValue::Bytes(bytes) => keccak256(bytes),
            DynSolValue::String(text) => keccak256(text),
            other => (other.as_word()).unwrap_or_else(|| keccak256(encode(vec![other]))),
        })
    }
}

impl<K, V: Stored> Map<K, V> {
    /// The contract hashes a key that is not one word.
    #[doc(hidden)]
    pub fn entry_of_word(&self, key: B256) -> &V {
        self.read.get(&key).unwrap_or_else(|| {
            let keys = [self.outer_keys.as_slice(), &[key]].concat();
            let entry = or_raise(
                (self.snapshot).patiently(|| V::load(&self.snapshot, self.probe, keys.clone())),
            );
            self.read.insert(key, Box::new(entry))
        })
    }
}

impl<K, V> fmt::Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map").finish_non_exhaustive()
    }
}
