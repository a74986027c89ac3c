//! The parts of a field that one call of a probe or getter can read.

use crate::interface::Method;
use crate::interpreter::Value;
use alloy_primitives::U256;
use prisma_ir::Type;

/// What a field's maps hold under some keys.
pub struct Leaf<'a> {
    pub keys: Vec<Value>,
    pub ty: &'a Type,
    pub value: Value,
}

/// One for each entry that was written, and for key zero.
pub fn leaves<'a>(ty: &'a Type, value: &Value) -> Vec<Leaf<'a>> {
    let (Type::Map(_, inner), Value::Map(entries)) = (ty, value) else {
        return vec![Leaf {
            keys: Vec::new(),
            ty,
            value: value.clone(),
        }];
    };
    let mut entries = (**entries).clone();
    entries
        .entry(U256::ZERO)
        .or_insert_with(|| Value::zero(inner));
    let mut all = Vec::new();
    for (key, value) in entries {
        for mut leaf in leaves(inner, &value) {
            leaf.keys.insert(0, Value::Word(key));
            all.push(leaf);
        }
    }
    all
}

/// A key that is not a word is only known by its hash, which a probe takes and a getter does not.
pub fn takes(method: &Method, keys: &[Value]) -> bool {
    method.parameters.len() == keys.len() && method.parameters.iter().all(Type::is_word)
}
