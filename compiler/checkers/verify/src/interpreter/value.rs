//! Values. Parts are shared until they are written, so a copy is cheap and nothing aliases.

use super::codec;
use alloy_primitives::{Address, B256, U256};
use prisma_ir::Type;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// As the ABI encodes it: a signed integer is sign-extended.
    Word(U256),
    /// The parts of an array, `Vec`, tuple or struct, or the bytes of a `Bytes` or `String`.
    List(Rc<Vec<Value>>),
    /// The entries that have been written.
    Map(Rc<BTreeMap<U256, Value>>),
}

impl Value {
    pub fn zero(ty: &Type) -> Value {
        match ty {
            _ if ty.is_word() => Value::Word(U256::ZERO),
            Type::Map(..) => Value::Map(Rc::default()),
            Type::Array(element, length) => Value::list(vec![Value::zero(element); *length]),
            _ => Value::list(ty.members().into_iter().map(Value::zero)),
        }
    }

    pub fn unit() -> Value {
        Value::list([])
    }

    pub fn number(number: usize) -> Value {
        Value::Word(U256::from(number))
    }

    pub fn list(parts: impl IntoIterator<Item = Value>) -> Value {
        Value::List(Rc::new(parts.into_iter().collect()))
    }

    /// Equality, where an entry of a map that holds zero counts as absent.
    pub fn equals(&self, other: &Value, ty: &Type) -> bool {
        match (self, other, ty) {
            _ if self == other => true,
            _ if !ty.contains_map() => false,
            (Value::Map(ours), Value::Map(theirs), Type::Map(_, inner)) => {
                let zero = Value::zero(inner);
                let mut keys = ours.keys().chain(theirs.keys());
                keys.all(|key| {
                    ours.get(key)
                        .unwrap_or(&zero)
                        .equals(theirs.get(key).unwrap_or(&zero), inner)
                })
            }
            _ => {
                let types = codec::part_types(ty, self.parts().len());
                let mut parts = self.parts().iter().zip(other.parts()).zip(&types);
                parts.all(|((ours, theirs), ty)| ours.equals(theirs, ty))
            }
        }
    }

    pub fn word(&self) -> U256 {
        match self {
            Value::Word(word) => *word,
            _ => unreachable!("the IR is well typed"),
        }
    }

    pub fn is_true(&self) -> bool {
        !self.word().is_zero()
    }

    pub fn address(&self) -> Address {
        Address::from_word(self.word().into())
    }

    pub fn parts(&self) -> &[Value] {
        match self {
            Value::List(parts) => parts,
            _ => unreachable!("the IR is well typed"),
        }
    }

    pub fn parts_mut(&mut self) -> &mut Vec<Value> {
        match self {
            Value::List(parts) => Rc::make_mut(parts),
            _ => unreachable!("the IR is well typed"),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.parts().iter().map(|byte| byte.word().to()).collect()
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::number(value.into())
    }
}

impl From<B256> for Value {
    fn from(word: B256) -> Value {
        Value::Word(word.into())
    }
}

impl From<Address> for Value {
    fn from(address: Address) -> Value {
        address.into_word().into()
    }
}

impl From<&[u8]> for Value {
    fn from(bytes: &[u8]) -> Value {
        Value::list(bytes.iter().map(|&byte| Value::number(byte.into())))
    }
}

impl From<&prisma_ir::Value> for Value {
    fn from(constant: &prisma_ir::Value) -> Value {
        match constant {
            prisma_ir::Value::Word(word) => Value::Word(*word),
            prisma_ir::Value::Bytes(bytes) => bytes.as_slice().into(),
            prisma_ir::Value::List(parts) => Value::list(parts.iter().map(Value::from)),
        }
    }
}
