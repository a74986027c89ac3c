//! Changes values, and damages their encoding.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Bytes, U256};

use crate::{Random, Values, signature, signed};

impl Values {
    /// Changes one part of `value`.
    fn mutate(&mut self, ty: &DynSolType, value: &mut DynSolValue) {
        use {DynSolType as T, DynSolValue as V};
        let replaces = self.random.chance(if ty.is_dynamic() { 20 } else { 5 });
        match (ty, value) {
            (_, value) if replaces => *value = self.value(ty),
            (_, V::Bool(truth)) => *truth = !*truth,
            (_, V::Uint(number, bits)) => *number = self.random.other_number(*number, *bits),
            (T::Int(bits), value) => {
                let old = value.as_int().map_or(U256::ZERO, |(old, _)| old.into_raw());
                *value = signed(self.random.other_number(old, *bits), *bits);
            }
            (_, V::FixedBytes(word, size)) if self.random.chance(50) => {
                word[self.random.below(*size)] ^= 1 << self.random.below(8);
            }
            (_, V::Bytes(bytes)) if !bytes.is_empty() => {
                let (index, byte) = (self.random.below(bytes.len()), self.random.number(8).to());
                match self.random.below(3) {
                    0 => bytes[index] = byte,
                    _ => self.reshape(bytes, byte),
                }
            }
            (_, V::String(text)) => {
                let mut letters: Vec<char> = text.chars().collect();
                let letter = ['a', 'z', 'A', '`', '{', ' ', '\0', 'é'][self.random.below(8)];
                self.reshape(&mut letters, letter);
                *text = letters.into_iter().collect();
            }
            (T::Array(item), V::Array(items)) if items.is_empty() || self.random.chance(50) => {
                let new = self.value(item);
                self.reshape(items, new);
            }
            (T::Array(item) | T::FixedArray(item, _), V::Array(items) | V::FixedArray(items)) => {
                let (index, other) = (
                    self.random.below(items.len()),
                    self.random.below(items.len()),
                );
                match self.random.below(5) {
                    0 if index != other => items[index] = items[other].clone(),
                    1 if index != other => items.swap(index, other),
                    _ => items
                        .iter_mut()
                        .skip(index)
                        .take(1)
                        .for_each(|it| self.mutate(item, it)),
                }
            }
            (T::Tuple(types), V::Tuple(items)) => self.mutate_one(types, items),
            (_, value) => *value = self.value(ty),
        }
    }

    /// Changes one of `items`.
    pub fn mutate_one(&mut self, types: &[DynSolType], items: &mut [DynSolValue]) {
        if self.random.chance(20) && signature::mirror(items) {
            return;
        }
        let index = self.random.below(items.len());
        if let Some((ty, item)) = types.iter().zip(items).nth(index) {
            self.mutate(ty, item);
        }
    }

    fn reshape<T: Clone>(&mut self, items: &mut Vec<T>, new: T) {
        let index = self.random.below(items.len());
        match self.random.below(6) {
            _ if items.is_empty() => items.push(new),
            0 => items.push(new),
            1 => items.insert(index, items[index].clone()),
            2 => drop(items.remove(index)),
            3 => drop(items.pop()),
            4 => items.truncate(index),
            _ => items[index] = new,
        }
    }
}

impl Random {
    /// Cuts encoded data short, extends it, or spoils a value, length or offset in it.
    pub fn damage(&mut self, data: &[u8]) -> Bytes {
        let mut data = data.to_vec();
        let words = data.len() / 32;
        match self.rng.u8(..10) {
            0..=2 => data.truncate(
                data.len()
                    .saturating_sub(self.choose(&[1, 1, 2, 31, 32, 33, 64])),
            ),
            4.. if words > 0 => {
                let start = data.len() % 32 + 32 * self.below(words);
                let word = U256::from_be_slice(&data[start..][..32]);
                let bit = self.choose(&[0, 1, 5, 7, 8, 16, 32, 64, 128, 160, 251, 255]);
                let spoiled = match self.rng.u8(..6) {
                    0 => U256::from(self.choose(&[1, 4, 31, 32, 36, 64])).wrapping_neg(),
                    1 => U256::from(data.len() - start)
                        .saturating_sub(U256::from(self.choose(&[0, 31, 32]))),
                    2 => word.wrapping_add(U256::from(self.choose(&[1, 32]))),
                    _ => word ^ (U256::ONE << bit),
                };
                data[start..][..32].copy_from_slice(&spoiled.to_be_bytes::<32>());
            }
            _ => {
                let length = self.choose(&[1, 32]);
                data.extend(self.bytes(length));
            }
        }
        data.into()
    }
}
