//! Gives a scenario's values the types of an ABI.

use alloy_dyn_abi::{DynSolType, DynSolValue, Specifier};
use alloy_json_abi::Param;
use alloy_primitives::{Address, B256, I256, Sign, U256, hex};
use prisma_scenario::{Integer, Value};

use super::accounts;
use crate::error::abridged;
use crate::study::amount::{self, Measure};
use crate::{Error, Result};

/// The address behind `@name`.
pub type Names<'a> = &'a mut dyn FnMut(&str) -> Result<Address>;

/// Encodes one value for each parameter. `noun` is what a message calls one: an argument or a result.
pub fn encode(params: &[Param], values: &[Value], noun: &str, names: Names) -> Result<Vec<u8>> {
    if params.len() != values.len() {
        let types: Vec<_> = params.iter().map(Param::selector_type).collect();
        return Err(Error::unusable(format!(
            "expected {} {noun}{} ({}), found {}",
            params.len(),
            if params.len() == 1 { "" } else { "s" },
            types.join(", "),
            values.len()
        )));
    }
    let typed = params
        .iter()
        .zip(values)
        .enumerate()
        .map(|(index, (param, value))| {
            let ty = param.resolve().map_err(Error::unusable)?;
            coerce(&ty, value, names)
                .map_err(|error| error.at(format_args!("{noun} {}", index + 1)))
        });
    Ok(DynSolValue::Tuple(typed.collect::<Result<_>>()?).abi_encode_params())
}

pub fn address(value: &Value, names: Names) -> Result<Address> {
    let address = match value {
        Value::Address(address) => Some(*address),
        Value::Text(text) if text.len() > 1 && text.starts_with('@') => Some(names(&text[1..])?),
        Value::Text(text) => accounts::literal(text).transpose()?,
        other => bytes(other).and_then(|bytes| Address::try_from(&bytes[..]).ok()),
    };
    address.ok_or_else(|| mismatch(&DynSolType::Address, value))
}

fn coerce(ty: &DynSolType, value: &Value, names: Names) -> Result<DynSolValue> {
    let typed = match (ty, value) {
        (DynSolType::Bool, Value::Bool(truth)) => Some(DynSolValue::Bool(*truth)),
        (DynSolType::String, Value::Text(text)) => Some(DynSolValue::String(text.clone())),
        (DynSolType::Address, _) => Some(DynSolValue::Address(address(value, names)?)),
        (DynSolType::Uint(bits), _) => integer(ty, value)?
            .filter(|n| !n.is_negative() && n.magnitude().bit_len() <= *bits)
            .map(|n| DynSolValue::Uint(n.magnitude(), *bits)),
        (DynSolType::Int(bits), _) => integer(ty, value)?
            .and_then(|n| signed(n, *bits))
            .map(|n| DynSolValue::Int(n, *bits)),
        (DynSolType::Bytes, _) => bytes(value).map(DynSolValue::Bytes),
        (DynSolType::FixedBytes(size), _) => bytes(value)
            .filter(|bytes| bytes.len() == *size)
            .map(|bytes| DynSolValue::FixedBytes(B256::right_padding_from(&bytes), *size)),
        (DynSolType::Array(item), Value::List(items)) => Some(DynSolValue::Array(each(
            std::iter::repeat(&**item),
            items,
            names,
        )?)),
        (DynSolType::FixedArray(item, length), Value::List(items)) if items.len() == *length => {
            Some(DynSolValue::FixedArray(each(
                std::iter::repeat(&**item),
                items,
                names,
            )?))
        }
        (DynSolType::Tuple(types), Value::List(items)) if items.len() == types.len() => {
            Some(DynSolValue::Tuple(each(types.iter(), items, names)?))
        }
        _ => None,
    };
    typed.ok_or_else(|| mismatch(ty, value))
}

fn each<'a>(
    types: impl Iterator<Item = &'a DynSolType>,
    items: &[Value],
    names: Names,
) -> Result<Vec<DynSolValue>> {
    let element = |(index, (ty, item)): (usize, _)| {
        coerce(ty, item, names).map_err(|error| error.at(format_args!("element {}", index + 1)))
    };
    types.zip(items).enumerate().map(element).collect()
}

fn integer(ty: &DynSolType, value: &Value) -> Result<Option<Integer>> {
    match value {
        Value::Integer(integer) => Ok(Some(*integer)),
        Value::Text(text) => amount::parse(text, Measure::Any)
            .map(Some)
            .map_err(|problem| Error::unusable(format!("expected `{ty}`, but {problem}"))),
        _ => Ok(None),
    }
}

fn signed(integer: Integer, bits: usize) -> Option<I256> {
    let (sign, bound) = match integer.is_negative() {
        true => (Sign::Negative, U256::ONE << (bits - 1)),
        false => (Sign::Positive, (U256::ONE << (bits - 1)) - U256::ONE),
    };
    I256::checked_from_sign_and_abs(sign, integer.magnitude())
        .filter(|_| integer.magnitude() <= bound)
}

pub fn bytes(value: &Value) -> Option<Vec<u8>> {
    match value {
        Value::Bytes(bytes) => Some(bytes.to_vec()),
        Value::Text(text) if text.starts_with("0x") => hex::decode(text).ok(),
        _ => None,
    }
}

fn mismatch(ty: &DynSolType, value: &Value) -> Error {
    let form = match ty {
        DynSolType::Bool => "true or false".into(),
        DynSolType::String => "a string".into(),
        DynSolType::Address => "\"@name\", or \"0x\" and 40 hex digits".into(),
        DynSolType::Uint(bits) => format!("an integer from 0 to 2^{bits} - 1"),
        DynSolType::Int(bits) => format!("an integer from -2^{0} to 2^{0} - 1", bits - 1),
        DynSolType::Bytes => "\"0x\" and an even number of hex digits".into(),
        DynSolType::FixedBytes(size) => format!("\"0x\" and {} hex digits", size * 2),
        DynSolType::Array(_) => "an array".into(),
        DynSolType::FixedArray(_, length) => format!("an array of {length}"),
        DynSolType::Tuple(types) => format!("an array of {}", types.len()),
        _ => "which a scenario cannot write".into(),
    };
    let found = match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Integer(integer) => integer.to_string(),
        Value::Text(text) => format!("{text:?}"),
        Value::Address(address) => address.to_string(),
        Value::Bytes(bytes) => bytes.to_string(),
        Value::List(items) => format!("an array of {}", items.len()),
    };
    Error::unusable(format!(
        "expected `{ty}` ({form}), found {}",
        abridged(&found)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fits(ty: &str, value: impl Into<Value>) -> bool {
        coerce(&ty.parse().unwrap(), &value.into(), &mut |_| {
            Ok(Address::ZERO)
        })
        .is_ok()
    }

    #[test]
    fn integers_fit_exactly_their_range() {
        assert!(fits("uint8", 255) && fits("int8", -128) && fits("int8", 127));
        assert!(!fits("uint8", 256) && !fits("uint8", -1));
        assert!(!fits("int8", -129) && !fits("int8", 128));
        assert!(
            fits("int256", I256::MIN) && fits("uint256", U256::MAX) && !fits("int256", U256::MAX)
        );
    }

    #[test]
    fn bytes_have_their_prefix_and_length() {
        assert!(fits("bytes", "0x") && fits("bytes2", "0xabcd") && fits("address", "@alice"));
        assert!(!fits("bytes", "abcd") && !fits("bytes", "0xabc") && !fits("bytes2", "0xab"));
        assert!(!fits("address", "alice") && !fits("address", "@") && !fits("uint8[2]", [1]));
    }
}
