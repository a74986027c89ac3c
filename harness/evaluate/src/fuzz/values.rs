//! Makes values of any ABI type, and changes them. Most lie on or beside a boundary.

use std::collections::BTreeMap;

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, I256, U256, uint};
use prisma_fuzz::Random;

const MAX_KNOWN_OF_A_TYPE: usize = 256;
pub const LONGEST_BYTES: usize = 300;
pub const LONGEST_ARRAY: usize = 41;

const CURVE_ORDER: U256 =
    uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);

pub struct Values {
    pub random: Random,
    pub addresses: Vec<Address>,
    /// Parts of the scenarios' arguments, by their type.
    known: BTreeMap<String, Vec<DynSolValue>>,
}

/// Calls `each` on a value and on everything inside it.
pub fn visit(value: &mut DynSolValue, each: &mut impl FnMut(&mut DynSolValue)) {
    each(value);
    if let DynSolValue::Array(items) | DynSolValue::FixedArray(items) | DynSolValue::Tuple(items) =
        value
    {
        items.iter_mut().for_each(|item| visit(item, each));
    }
}

/// The integers and addresses inside some values, as words.
pub fn words(values: &[DynSolValue]) -> Vec<U256> {
    let mut words = Vec::new();
    visit(&mut DynSolValue::Tuple(values.into()), &mut |part| {
        if let DynSolValue::Uint(..) | DynSolValue::Int(..) | DynSolValue::Address(_) = part {
            words.extend(part.as_word().map(|word| U256::from_be_bytes(word.0)));
        }
    });
    words
}

impl Values {
    pub fn new(random: Random) -> Self {
        Self {
            random,
            addresses: Vec::new(),
            known: BTreeMap::new(),
        }
    }

    pub fn learn(&mut self, value: &DynSolValue) {
        visit(&mut value.clone(), &mut |part| {
            if let Some(name) = part.sol_type_name() {
                let known = self.known.entry(name.into()).or_default();
                if known.len() < MAX_KNOWN_OF_A_TYPE && !known.contains(part) {
                    known.push(part.clone());
                }
            }
        });
    }

    pub fn address(&mut self) -> Address {
        let is_address = |word: &&U256| (100..=160).contains(&word.bit_len());
        let recent: Vec<_> = self
            .random
            .dictionary
            .recent
            .iter()
            .filter(is_address)
            .copied()
            .collect();
        let word = match self.random.below(20) {
            0..3 => U256::ZERO,
            3 => self.random.number(160),
            4..11 if !recent.is_empty() => recent[self.random.below(recent.len())],
            _ => {
                let index = self.random.below(self.addresses.len());
                return self.addresses[index];
            }
        };
        Address::from_word(word.into())
    }

    fn length(&mut self, usual: &[usize], most: usize) -> usize {
        let known = self.random.entry(U256::from(most));
        match self.random.below(4) {
            0 => self.random.around(known).saturating_to::<usize>() % (most + 1),
            _ => usual[self.random.below(usual.len())],
        }
    }

    fn bytes(&mut self, length: Option<usize>, is_text: bool) -> Vec<u8> {
        let usual = [0, 0, 1, 2, 4, 20, 31, 32, 33, 63, 64, 65];
        let length = length.unwrap_or_else(|| self.length(&usual, LONGEST_BYTES));
        match self.random.below(6) {
            0 => vec![0; length],
            1 if !is_text => vec![0xff; length],
            2 | 3 if !is_text => self.random.bytes(length),
            1 => "é€".repeat(length / 5).into(),
            2 => (0..length)
                .map(|_| self.random.rng.u8(b' '..=b'~'))
                .collect(),
            _ => (0..length)
                .map(|_| self.random.rng.u8(b'a'..=b'z'))
                .collect(),
        }
    }

    pub fn value(&mut self, ty: &DynSolType) -> DynSolValue {
        let (reuses, index) = (self.random.chance(35), self.random.below(1 << 30));
        if let Some(known) = self.known.get(&*ty.sol_type_name()).filter(|_| reuses) {
            return known[index % known.len()].clone();
        }
        match ty {
            DynSolType::Uint(bits) => DynSolValue::Uint(self.random.number(*bits), *bits),
            DynSolType::Int(bits) => {
                let number = self.random.number(*bits);
                let number = [number, number.wrapping_neg(), self.random.power(*bits - 1)];
                signed(number[self.random.below(5) % 3], *bits)
            }
            DynSolType::Address => DynSolValue::Address(self.address()),
            DynSolType::FixedBytes(size) => {
                let bytes = match self.random.chance(30) {
                    true => self
                        .random
                        .number(8 * size)
                        .to_be_bytes_vec()
                        .split_off(32 - size),
                    false => self.bytes(Some(*size), false),
                };
                DynSolValue::FixedBytes(B256::right_padding_from(&bytes), *size)
            }
            DynSolType::Bytes => DynSolValue::Bytes(self.bytes(None, false)),
            DynSolType::String => {
                DynSolValue::String(String::from_utf8_lossy(&self.bytes(None, true)).into())
            }
            DynSolType::Array(item) => {
                // Only short arrays of arrays, or their sizes would multiply.
                let most = if item.is_dynamic() { 3 } else { LONGEST_ARRAY };
                let length = self.length(&[0, 1, 1, 2, 2, 3], most);
                DynSolValue::Array((0..length).map(|_| self.value(item)).collect())
            }
            DynSolType::FixedArray(item, length) => {
                DynSolValue::FixedArray((0..*length).map(|_| self.value(item)).collect())
            }
            DynSolType::Tuple(types) => {
                DynSolValue::Tuple(types.iter().map(|ty| self.value(ty)).collect())
            }
            _ => DynSolValue::Bool(self.random.rng.bool()),
        }
    }

    /// Changes one part of `value`.
    pub fn mutate(&mut self, ty: &DynSolType, value: &mut DynSolValue) {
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

    pub fn mutate_one(&mut self, types: &[DynSolType], items: &mut [DynSolValue]) {
        if self.random.chance(20) && mirror_signature(items) {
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

pub fn signed(word: U256, bits: usize) -> DynSolValue {
    DynSolValue::Int(I256::from_raw(word << (256 - bits)).asr(256 - bits), bits)
}

/// Turns `v, r, s` into the other signature that recovers to the same signer.
fn mirror_signature(items: &mut [DynSolValue]) -> bool {
    use DynSolValue::{FixedBytes, Uint};
    for start in 0..items.len() {
        if let [Uint(v, 8), FixedBytes(_, 32), FixedBytes(s, 32), ..] = &mut items[start..] {
            *v ^= U256::from(27 ^ 28);
            *s = CURVE_ORDER.wrapping_sub((*s).into()).into();
            return true;
        }
    }
    false
}
