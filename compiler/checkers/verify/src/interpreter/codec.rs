//! The contract ABI's encodings.

use super::{Stop, Value, truncate};
use alloy_primitives::{Bytes, U256, keccak256};
use prisma_ir::{Failure, Type};

pub fn encode(types: &[Type], values: &[Value]) -> Vec<u8> {
    let head_size: usize = types.iter().map(head_size).sum();
    let (mut head, mut tail) = (Vec::new(), Vec::new());
    for (ty, value) in types.iter().zip(values) {
        if ty.is_dynamic() {
            head.extend(word(head_size + tail.len()));
            tail.extend(encode_one(ty, value));
        } else {
            head.extend(encode_one(ty, value));
        }
    }
    [head, tail].concat()
}

/// A tuple is several results.
pub fn encode_result(ty: &Type, value: &Value) -> Vec<u8> {
    match ty {
        Type::Tuple(members) => encode(members, value.parts()),
        _ => encode(&ty.spread(), std::slice::from_ref(value)),
    }
}

pub fn encode_packed(ty: &Type, value: &Value) -> Vec<u8> {
    let width = match ty {
        Type::Bytes | Type::String => return value.bytes(),
        Type::Array(..) | Type::Vec(_) => {
            return encode(&part_types(ty, value.parts().len()), value.parts());
        }
        Type::FixedBytes(length) => {
            return value.word().to_be_bytes::<32>()[..usize::from(*length)].to_vec();
        }
        Type::Bool | Type::Enum(_) => 1,
        Type::Int(int) => usize::from(int.bits / 8),
        Type::Address => 20,
        _ => 32,
    };
    value.word().to_be_bytes::<32>()[32 - width..].to_vec()
}

pub fn revert_data(failure: &Failure) -> Bytes {
    let (signature, ty, value) = match failure {
        Failure::Empty => return Bytes::new(),
        Failure::Reason(reason) => ("Error(string)", Type::String, reason.as_bytes().into()),
        Failure::Panic(code) => ("Panic(uint256)", Type::U256, Value::number(*code as usize)),
    };
    [&keccak256(signature)[..4], &encode(&[ty], &[value])]
        .concat()
        .into()
}

/// Every part must lie within `data`, and be in the range of its type. More data may follow.
pub fn decode(types: &[Type], data: &[u8]) -> Result<Vec<Value>, Stop> {
    decode_parts(types, data).ok_or(Stop::Malformed)
}

/// The inverse of [`encode_result`].
pub fn decode_result(ty: &Type, data: &[u8]) -> Result<Value, Stop> {
    let mut parts = decode(&ty.spread(), data)?;
    Ok(match ty {
        Type::Tuple(_) => Value::list(parts),
        _ => parts.remove(0),
    })
}

/// The types of the parts of an aggregate that has `length` of them.
pub fn part_types(ty: &Type, length: usize) -> Vec<Type> {
    match ty.element() {
        Some(element) => vec![element.clone(); length],
        None => ty.members().into_iter().cloned().collect(),
    }
}

fn encode_one(ty: &Type, value: &Value) -> Vec<u8> {
    if ty.is_word() {
        return value.word().to_be_bytes_vec();
    }
    let length = value.parts().len();
    let parts = || encode(&part_types(ty, length), value.parts());
    match ty {
        Type::Bytes | Type::String => {
            let padding = vec![0; length.next_multiple_of(32) - length];
            [word(length), value.bytes(), padding].concat()
        }
        Type::Vec(_) => [word(length), parts()].concat(),
        _ => parts(),
    }
}

fn decode_parts(types: &[Type], data: &[u8]) -> Option<Vec<Value>> {
    let mut position = 0;
    let parts = types.iter().map(|ty| {
        let head = data.get(position..)?;
        position += head_size(ty);
        if ty.is_dynamic() {
            decode_one(ty, data.get(size_at(head)?..)?)
        } else {
            decode_one(ty, head)
        }
    });
    parts.collect()
}

fn decode_one(ty: &Type, data: &[u8]) -> Option<Value> {
    let parts = |length, data| decode_parts(&part_types(ty, length), data).map(Value::list);
    match ty {
        Type::Bytes | Type::String => Some(data.get(32..)?.get(..size_at(data)?)?.into()),
        Type::Vec(_) => parts(size_at(data).filter(|&n| n < data.len())?, &data[32..]),
        Type::Array(_, length) => parts(*length, data),
        Type::Tuple(_) | Type::Struct(_) => parts(0, data),
        Type::Enum(def) => size_at(data)
            .filter(|&n| n < def.variants.len())
            .map(Value::number),
        _ => word_at(data)
            .filter(|&word| truncate(ty, word) == word)
            .map(Value::Word),
    }
}

fn head_size(ty: &Type) -> usize {
    match ty {
        _ if ty.is_word() || ty.is_dynamic() => 32,
        Type::Array(element, length) => length * head_size(element),
        _ => ty.members().into_iter().map(head_size).sum(),
    }
}

fn word(number: usize) -> Vec<u8> {
    U256::from(number).to_be_bytes_vec()
}

fn word_at(data: &[u8]) -> Option<U256> {
    data.get(..32).map(U256::from_be_slice)
}

fn size_at(data: &[u8]) -> Option<usize> {
    word_at(data)?.try_into().ok()
}
