//! Random values, with a liking for those that a program cares about.

use crate::chain::Testbed;
use crate::interpreter::{Value, codec, truncate};
use alloy_primitives::{Address, U256};
use prisma_fuzz::{Dictionary, Random};
use prisma_ir::visit::{Visit, walk_expr};
use prisma_ir::{Builtin, Expr, ExprKind, Program, Type};

/// Has no code, and never sends.
const BYSTANDER: Address = Address::repeat_byte(0x5e);
/// The words that the elements of all `Vec`s in one list of values may take.
const ROOM: usize = 1 << 16;

pub struct Values {
    pub random: Random,
    /// The types that the program decodes bytes into.
    decoded: Vec<Type>,
    room: usize,
}

impl Values {
    pub fn new(program: &Program, seed: u64) -> Values {
        let mut values = Values {
            random: Random::new(seed, Dictionary::default()),
            decoded: Vec::new(),
            room: ROOM,
        };
        for function in &program.functions {
            values.block(&function.body);
        }
        values.random.dictionary.stated.sort();
        values.random.dictionary.stated.dedup();
        values
    }

    pub fn remember(&mut self, encoded: &[u8]) {
        let words = encoded.rchunks_exact(32).map(U256::from_be_slice);
        (self.random.dictionary).remember(words.filter(|word| word.bit_len() > 2).take(8));
    }

    pub fn all(&mut self, types: &[Type], chain: &Testbed) -> Vec<Value> {
        self.room = ROOM;
        self.parts(types, chain)
    }

    fn parts(&mut self, types: &[Type], chain: &Testbed) -> Vec<Value> {
        types.iter().map(|ty| self.one(ty, chain)).collect()
    }

    /// An amount of Ether that every party can pay.
    pub fn amount(&mut self) -> U256 {
        self.integer(&Type::U256) & (U256::MAX >> self.random.choose(&[160, 240, 240]))
    }

    /// Bytes that the program may be able to decode.
    pub fn payload(&mut self, chain: &Testbed) -> Vec<u8> {
        if self.decoded.is_empty() {
            return self.text();
        }
        // While they are taken, no payload holds another.
        let decoded = std::mem::take(&mut self.decoded);
        let types = self.random.choose(&decoded).spread();
        let mut bytes = codec::encode(&types, &self.parts(&types, chain));
        self.decoded = decoded;
        let position = self.random.below(bytes.len());
        match self.random.rng.u8(..10) {
            0 => bytes.truncate(position),
            1 | 2 => bytes[position] ^= 1 << self.random.rng.u8(..8),
            _ => {}
        }
        bytes
    }

    fn one(&mut self, ty: &Type, chain: &Testbed) -> Value {
        let mut length = match ty {
            Type::Bool => return self.random.rng.bool().into(),
            Type::Enum(def) => return Value::number(self.random.below(def.variants.len())),
            Type::Address => return self.address(chain).into(),
            Type::FixedBytes(_) if self.random.chance(60) => {
                return Value::Word(truncate(ty, self.noise()));
            }
            Type::FixedBytes(_) | Type::Int(_) => {
                return Value::Word(truncate(ty, self.integer(ty)));
            }
            Type::Bytes if !self.decoded.is_empty() && self.random.chance(40) => {
                return self.payload(chain).as_slice().into();
            }
            Type::Bytes | Type::String => return self.text().as_slice().into(),
            // Enough bytes to fill a slot.
            Type::Vec(element) if element.is_word() && self.random.chance(4) => {
                self.random.choose(&[16, 32, 33])
            }
            Type::Vec(_) => self.random.choose(&[0, 1, 1, 2, 2, 3, 3, 5]),
            Type::Array(_, length) => *length,
            _ => 0,
        };
        if let Type::Vec(element) = ty {
            length = length.min(self.room / least_words(element));
            self.room -= length * least_words(element);
        }
        let parts = self.parts(&codec::part_types(ty, length), chain);
        // Now and then the fields of other variants stay, which the contract must refuse.
        match ty.has_variants() && self.random.chance(94) {
            true => only_tagged(ty, parts),
            false => Value::list(parts),
        }
    }

    fn integer(&mut self, ty: &Type) -> U256 {
        let bits = ty.as_int().map_or(256, |int| usize::from(int.bits));
        let nearby = self
            .random
            .choose(&[U256::ZERO, U256::ZERO, U256::ONE, U256::MAX]);
        match self.random.rng.u8(..20) {
            0..=8 => U256::from(self.random.rng.u8(..4)),
            9..=10 => U256::from(self.random.rng.u8(..=127)),
            11..=15 => self.random.entry(U256::MAX).wrapping_add(nearby),
            16 => U256::from(self.random.rng.u8(1..5)).wrapping_neg(),
            17 => (U256::ONE << self.random.choose(&[bits - 1, bits - 1, bits / 2]))
                .wrapping_add(nearby),
            18 => self.random.number(bits),
            _ => self.noise(),
        }
    }

    fn address(&mut self, chain: &Testbed) -> Address {
        match self.random.rng.u8(..20) {
            0 => Address::ZERO,
            1 => BYSTANDER,
            2 => chain.contract,
            _ => self.random.choose(&chain.parties),
        }
    }

    fn text(&mut self) -> Vec<u8> {
        let length = self.random.choose(&[0, 1, 2, 3, 4, 5, 31, 32, 33, 64, 65]);
        if self.random.chance(50) {
            return self.random.bytes(length);
        }
        (0..length)
            .map(|_| self.random.rng.u8(b'a'..=b'd'))
            .collect()
    }

    fn noise(&mut self) -> U256 {
        U256::from_be_slice(&self.random.bytes(32))
    }
}

/// The size of the smallest value of a type.
pub fn least_words(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => length * least_words(element),
        _ => ty
            .members()
            .into_iter()
            .map(least_words)
            .sum::<usize>()
            .max(1),
    }
}

/// A value of these parts, with those that do not belong to its variant set to zero.
pub fn only_tagged(ty: &Type, mut parts: Vec<Value>) -> Value {
    for (position, member) in ty.members().into_iter().enumerate() {
        if (ty.variant_of(position)).is_some_and(|it| U256::from(it) != parts[0].word()) {
            parts[position] = Value::zero(member);
        }
    }
    Value::list(parts)
}

impl Visit for Values {
    fn expr(&mut self, expr: &Expr) {
        match expr.kind {
            ExprKind::Word(word) => self.random.dictionary.stated.push(word),
            ExprKind::Builtin(Builtin::AbiDecode, _) => self.decoded.push(expr.ty.clone()),
            // The `v` of a signature.
            ExprKind::Builtin(Builtin::Ecrecover | Builtin::EcrecoverOrZero, _) => self
                .random
                .dictionary
                .stated
                .extend([27, 28].map(U256::from)),
            _ => {}
        }
        walk_expr(self, expr);
    }
}
