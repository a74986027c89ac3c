//! Decoding that accepts just what a contract accepts as calldata. alloy's overlooks dirty bits.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, I256, U256};

/// A list of parameters. More data may follow.
pub(crate) fn decode<'t>(
    types: impl IntoIterator<Item = &'t DynSolType>,
    data: &[u8],
) -> Option<Vec<DynSolValue>> {
    let mut position = 0;
    let values = types.into_iter().map(|ty| {
        let head = data.get(position..)?;
        let words = fixed_words(ty);
        position += 32 * words.unwrap_or(1);
        value(
            ty,
            if words.is_some() {
                head
            } else {
                data.get(size(head)?..)?
            },
        )
    });
    values.collect()
}

fn value(ty: &DynSolType, data: &[u8]) -> Option<DynSolValue> {
    let word = U256::from_be_slice(data.get(..32)?);
    let bytes = || data[32..].get(..size(data)?);
    let unsigned = |bits: usize| (word.bit_len() <= bits).then_some(word);
    Some(match ty {
        DynSolType::Bool => DynSolValue::Bool(unsigned(1)?.bit(0)),
        DynSolType::Uint(bits) => DynSolValue::Uint(unsigned(*bits)?, *bits),
        DynSolType::Address => Address::from_word(unsigned(160)?.into()).into(),
        DynSolType::Int(bits) if (word << (256 - bits)).arithmetic_shr(256 - bits) == word => {
            DynSolValue::Int(I256::from_raw(word), *bits)
        }
        DynSolType::FixedBytes(length) if (word << (8 * length)).is_zero() => {
            DynSolValue::FixedBytes(B256::from(word), *length)
        }
        DynSolType::Bytes => DynSolValue::Bytes(bytes()?.to_vec()),
        DynSolType::String => DynSolValue::String(String::from_utf8_lossy(bytes()?).into_owned()),
        DynSolType::Array(element) => DynSolValue::Array(decode(
            std::iter::repeat_n(&**element, size(data)?),
            &data[32..],
        )?),
        DynSolType::FixedArray(element, length) => {
            DynSolValue::FixedArray(decode(std::iter::repeat_n(&**element, *length), data)?)
        }
        DynSolType::Tuple(members) => DynSolValue::Tuple(decode(members, data)?),
        _ => return None,
    })
}

/// `None` for a type that lies behind an offset.
fn fixed_words(ty: &DynSolType) -> Option<usize> {
    match ty {
        DynSolType::Bytes | DynSolType::String | DynSolType::Array(_) => None,
        DynSolType::FixedArray(element, length) => Some(fixed_words(element)? * length),
        DynSolType::Tuple(members) => members.iter().map(fixed_words).sum(),
        _ => Some(1),
    }
}

fn size(data: &[u8]) -> Option<usize> {
    U256::from_be_slice(data.get(..32)?).try_into().ok()
}
