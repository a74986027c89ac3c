//! Makes values of any ABI type. Most lie on or beside a boundary.

use std::collections::BTreeMap;

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, I256, U256};

use crate::Random;

const MAX_KNOWN_OF_A_TYPE: usize = 256;
pub const LONGEST_BYTES: usize = 300;
pub const LONGEST_ARRAY: usize = 41;
/// The words that the elements of all arrays in one list of values may take.
const ROOM: usize = 1 << 16;

/// A source of values.
pub struct Values {
    pub random: Random,
    /// The addresses that matter. There must be one.
    pub addresses: Vec<Address>,
    /// So many of a hundred values are plain: a tiny number, a short word, or one of `addresses`.
    /// A contract accepts those most often, which matters where no scenario shows what it accepts.
    pub plain: usize,
    room: usize,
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
            plain: 0,
            room: ROOM,
            known: BTreeMap::new(),
        }
    }

    /// Later values may repeat this one, or a part of it.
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

    /// A value of each type.
    pub fn all(&mut self, types: &[DynSolType]) -> Vec<DynSolValue> {
        self.room = ROOM;
        types.iter().map(|ty| self.part(ty)).collect()
    }

    pub fn value(&mut self, ty: &DynSolType) -> DynSolValue {
        self.room = ROOM;
        self.part(ty)
    }

    /// An unsigned number of `bits` bits.
    pub fn number(&mut self, bits: usize) -> U256 {
        match self.random.chance(self.plain) {
            true => U256::from(self.random.below(4)),
            false => self.random.number(bits),
        }
    }

    /// Bytes of any length.
    pub fn data(&mut self) -> Vec<u8> {
        self.bytes(None, false)
    }

    fn address(&mut self) -> Address {
        if self.random.chance(self.plain) {
            return self.random.choose(&self.addresses);
        }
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
            _ => return self.random.choose(&self.addresses),
        };
        Address::from_word(word.into())
    }

    fn length(&mut self, usual: &[usize], most: usize) -> usize {
        let known = self.random.entry(U256::from(most));
        match self.random.below(4) {
            0 => self.random.around(known).saturating_to::<usize>() % (most + 1),
            _ => self.random.choose(usual).min(most),
        }
    }

    fn bytes(&mut self, length: Option<usize>, is_text: bool) -> Vec<u8> {
        let usual = [0, 0, 1, 2, 3, 4, 5, 20, 31, 32, 33, 63, 64, 65];
        let length = length.unwrap_or_else(|| self.length(&usual, LONGEST_BYTES));
        match self.random.below(6) {
            _ if self.random.chance(self.plain) => (0..length)
                .map(|_| self.random.rng.u8(b'a'..=b'd'))
                .collect(),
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

    fn part(&mut self, ty: &DynSolType) -> DynSolValue {
        if !self.known.is_empty()
            && self.random.chance(35)
            && let Some(known) = self.known.get(&*ty.sol_type_name())
        {
            return self.random.choose(known);
        }
        match ty {
            DynSolType::Uint(bits) => DynSolValue::Uint(self.number(*bits), *bits),
            DynSolType::Int(bits) => {
                let number = self.number(*bits);
                let number = [number, number.wrapping_neg(), self.random.power(*bits - 1)];
                signed(number[self.random.below(5) % 3], *bits)
            }
            DynSolType::Address => DynSolValue::Address(self.address()),
            DynSolType::FixedBytes(size) => {
                let bytes = match self.random.below(10) {
                    0..3 => self.number(8 * size).to_be_bytes_vec().split_off(32 - size),
                    3..7 => self.random.bytes(*size),
                    _ => self.bytes(Some(*size), false),
                };
                DynSolValue::FixedBytes(B256::right_padding_from(&bytes), *size)
            }
            DynSolType::Bytes => DynSolValue::Bytes(self.data()),
            DynSolType::String => {
                DynSolValue::String(String::from_utf8_lossy(&self.bytes(None, true)).into())
            }
            DynSolType::Array(item) => {
                // Only short arrays of arrays, or their sizes would multiply.
                let most = if item.is_dynamic() { 5 } else { LONGEST_ARRAY };
                let usual: &[usize] = match self.random.chance(5) {
                    // Enough small elements to fill a slot.
                    true => &[16, 32, 33],
                    false => &[0, 1, 1, 2, 2, 3, 3, 5],
                };
                let words = least_words(item).max(1);
                let length = self.length(usual, most).min(self.room / words);
                self.room -= length * words;
                DynSolValue::Array((0..length).map(|_| self.part(item)).collect())
            }
            DynSolType::FixedArray(item, length) => {
                DynSolValue::FixedArray((0..*length).map(|_| self.part(item)).collect())
            }
            DynSolType::Tuple(types) => {
                DynSolValue::Tuple(types.iter().map(|ty| self.part(ty)).collect())
            }
            _ => DynSolValue::Bool(self.random.rng.bool()),
        }
    }
}

/// The low bits of a word, as a signed integer.
pub fn signed(word: U256, bits: usize) -> DynSolValue {
    DynSolValue::Int(I256::from_raw(word << (256 - bits)).asr(256 - bits), bits)
}

/// The size of the smallest value of a type that is not an empty array.
pub fn least_words(ty: &DynSolType) -> usize {
    match ty {
        DynSolType::Array(item) => least_words(item),
        DynSolType::FixedArray(item, length) => least_words(item).saturating_mul(*length),
        DynSolType::Tuple(types) => types.iter().map(least_words).fold(0, usize::saturating_add),
        _ => 1,
    }
}
