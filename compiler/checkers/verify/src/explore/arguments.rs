//! The fuzzer's values as the arguments of one program.

use super::messages::Messages;
use crate::chain::Testbed;
use crate::interpreter::{Value, codec};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, U256};
use prisma_ir::visit::{Visit, walk_expr};
use prisma_ir::{Builtin, Expr, ExprKind, Program, Type};

/// Has no code, and never sends.
const BYSTANDER: Address = Address::repeat_byte(0x5e);
/// How many times as likely as the bystander each party is.
const PARTY_WEIGHT: usize = 8;

/// What a program's code says about the input that it cares for.
#[derive(Default)]
pub struct Hints {
    /// In order.
    pub numbers: Vec<U256>,
    /// The types that it decodes bytes into.
    pub decoded: Vec<Type>,
}

impl Hints {
    pub fn of(program: &Program) -> Hints {
        let mut hints = Hints::default();
        for function in &program.functions {
            hints.block(&function.body);
        }
        hints.numbers.sort();
        hints.numbers.dedup();
        hints
    }
}

impl Visit for Hints {
    fn expr(&mut self, expr: &Expr) {
        match expr.kind {
            ExprKind::Word(word) => self.numbers.push(word),
            ExprKind::Builtin(Builtin::AbiDecode, _) => self.decoded.push(expr.ty.clone()),
            // The `v` of a signature.
            ExprKind::Builtin(Builtin::Ecrecover | Builtin::EcrecoverOrZero, _) => {
                self.numbers.extend([27, 28].map(U256::from));
            }
            _ => {}
        }
        walk_expr(self, expr);
    }
}

impl Messages {
    pub fn remember(&mut self, encoded: &[u8]) {
        let words = encoded.rchunks_exact(32).map(U256::from_be_slice);
        (self.values.random.dictionary).remember(words.filter(|word| word.bit_len() > 2).take(8));
    }

    pub fn arguments(&mut self, types: &[Type], chain: &Testbed) -> Vec<Value> {
        self.values.addresses = chain.parties.repeat(PARTY_WEIGHT);
        self.values.addresses.extend([BYSTANDER, chain.contract]);
        let drawn = self.values.all(&Vec::from_iter(types.iter().map(abi_type)));
        self.fit_all(types, &drawn, chain)
    }

    /// An amount of Ether that every party can pay.
    pub fn amount(&mut self) -> U256 {
        let bits = self.values.random.choose(&[96, 16, 16]);
        self.values.number(bits)
    }

    /// Bytes that the program may be able to decode.
    pub fn payload(&mut self, chain: &Testbed) -> Vec<u8> {
        if self.decoded.is_empty() {
            return self.values.data();
        }
        // While they are taken, no payload holds another.
        let decoded = std::mem::take(&mut self.decoded);
        let types = self.values.random.choose(&decoded).spread();
        let bytes = codec::encode(&types, &self.arguments(&types, chain));
        self.decoded = decoded;
        match self.values.random.chance(30) {
            true => self.values.random.damage(&bytes).into(),
            false => bytes,
        }
    }

    fn fit_all(&mut self, types: &[Type], drawn: &[DynSolValue], chain: &Testbed) -> Vec<Value> {
        let fit = |(ty, drawn)| self.fit(ty, drawn, chain);
        types.iter().zip(drawn).map(fit).collect()
    }

    /// Holds a value to what the ABI's types do not say.
    fn fit(&mut self, ty: &Type, drawn: &DynSolValue, chain: &Testbed) -> Value {
        let random = &mut self.values.random;
        match (ty, drawn) {
            (Type::Enum(def), _) => Value::number(random.below(def.variants.len())),
            (Type::Bytes, _) if !self.decoded.is_empty() && random.chance(40) => {
                self.payload(chain).as_slice().into()
            }
            (_, DynSolValue::Bytes(bytes)) => bytes.as_slice().into(),
            (
                _,
                DynSolValue::Array(parts)
                | DynSolValue::FixedArray(parts)
                | DynSolValue::Tuple(parts),
            ) => {
                let parts = self.fit_all(&codec::part_types(ty, parts.len()), parts, chain);
                // Now and then the fields of other variants stay, which the contract must refuse.
                match ty.has_variants() && self.values.random.chance(94) {
                    true => only_tagged(ty, parts),
                    false => Value::list(parts),
                }
            }
            (_, word) => word.as_word().expect("all other values are words").into(),
        }
    }
}

/// A string is taken for bytes, as no contract checks it to be UTF-8.
pub fn abi_type(ty: &Type) -> DynSolType {
    match ty {
        Type::Bool => DynSolType::Bool,
        Type::Int(int) if int.signed => DynSolType::Int(int.bits.into()),
        Type::Int(int) => DynSolType::Uint(int.bits.into()),
        Type::Enum(_) => DynSolType::Uint(8),
        Type::Address => DynSolType::Address,
        Type::Sealed(_) => DynSolType::FixedBytes(32),
        Type::FixedBytes(length) => DynSolType::FixedBytes((*length).into()),
        Type::Bytes | Type::String => DynSolType::Bytes,
        Type::Array(element, length) => DynSolType::FixedArray(abi_type(element).into(), *length),
        Type::Vec(element) => DynSolType::Array(abi_type(element).into()),
        Type::Tuple(_) | Type::Struct(_) | Type::Map(..) => {
            DynSolType::Tuple(ty.members().into_iter().map(abi_type).collect())
        }
    }
}

/// About the size of the smallest state of a program.
pub fn state_words(program: &Program) -> usize {
    let fields = program
        .fields
        .iter()
        .filter(|it| !matches!(it.ty, Type::Vec(_)));
    fields
        .map(|it| prisma_fuzz::least_words(&abi_type(&it.ty)))
        .sum()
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
