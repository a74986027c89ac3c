//! Constant values.

use super::Type;
use alloy_primitives::U256;

/// A value that is known at compile time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// A word as the ABI encodes it: a signed integer is sign-extended, `FixedBytes` fill the high
    /// bytes, and all else is zero-extended.
    Word(U256),
    /// A `Bytes` or a `String`.
    Bytes(Vec<u8>),
    /// The parts of an array, `Vec`, tuple or struct.
    List(Vec<Value>),
}

impl Value {
    /// What a field of this type holds at first. A map gives the empty list.
    pub fn zero(ty: &Type) -> Value {
        match ty {
            _ if ty.is_word() => Value::Word(U256::ZERO),
            Type::Bytes | Type::String => Value::Bytes(Vec::new()),
            Type::Array(element, length) => Value::List(vec![Value::zero(element); *length]),
            _ => Value::List(ty.members().into_iter().map(Value::zero).collect()),
        }
    }

    /// Its size, which is at least one.
    pub fn words(&self) -> usize {
        match self {
            Value::Word(_) => 1,
            Value::Bytes(bytes) => 1 + bytes.len() / 32,
            Value::List(parts) => parts.iter().map(Value::words).sum::<usize>().max(1),
        }
    }

    pub fn as_word(&self) -> Option<U256> {
        match self {
            Value::Word(word) => Some(*word),
            _ => None,
        }
    }
}
