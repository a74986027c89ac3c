//! A contract's own errors, as a client sees them.

use crate::value::strict;
use crate::{Error, Revert};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::hex;

/// An `#[error]` struct or enum. [`Error::custom`] gives the one that a contract reverted with.
pub trait CustomError: Sized {
    #[doc(hidden)]
    fn from_data(data: &[u8]) -> Option<Self>;
}

/// What the macro embeds of an error.
pub struct ErrorShape {
    pub name: &'static str,
    pub selector: [u8; 4],
    /// The name and ABI type of each. Those of a tuple struct have no names.
    pub members: &'static [(&'static str, &'static str)],
}

impl Revert {
    /// The error, if this is one of that type.
    pub fn custom<E: CustomError>(&self) -> Option<E> {
        match self {
            Revert::Custom { data, .. } | Revert::Data(data) => E::from_data(data),
            Revert::Reason(_) | Revert::Panic(_) | Revert::Halted(_) => None,
        }
    }

    pub(crate) fn explained(self, shapes: &[ErrorShape]) -> Revert {
        let Revert::Data(data) = self else {
            return self;
        };
        match shapes.iter().find_map(|shape| shape.describe(&data)) {
            Some(text) => Revert::Custom { text, data },
            None => Revert::Data(data),
        }
    }
}

impl Error {
    /// The error, if the contract reverted with one of that type.
    pub fn custom<E: CustomError>(&self) -> Option<E> {
        match self {
            Error::Reverted(why) => why.custom(),
            _ => None,
        }
    }

    pub(crate) fn explained(self, shapes: &[ErrorShape]) -> Error {
        match self {
            Error::Reverted(why) => Error::Reverted(why.explained(shapes)),
            other => other,
        }
    }
}

impl ErrorShape {
    fn describe(&self, data: &[u8]) -> Option<String> {
        let encoded = data.strip_prefix(&self.selector)?;
        let types = self
            .members
            .iter()
            .map(|(_, ty)| DynSolType::parse(ty).ok());
        let values = strict::decode(&types.collect::<Option<Vec<_>>>()?, encoded)?;
        let named = self.members.iter().zip(&values);
        let named = named.map(|((name, _), value)| format!("{name}: {}", show(value)));
        Some(match self.members {
            [] => self.name.to_owned(),
            [("", _), ..] => format!("{}({})", self.name, list(&values)),
            _ => format!("{} {{ {} }}", self.name, Vec::from_iter(named).join(", ")),
        })
    }
}

fn list(values: &[DynSolValue]) -> String {
    Vec::from_iter(values.iter().map(show)).join(", ")
}

fn show(value: &DynSolValue) -> String {
    match value {
        DynSolValue::Bool(truth) => truth.to_string(),
        DynSolValue::Int(number, _) => number.to_string(),
        DynSolValue::Uint(number, _) => number.to_string(),
        DynSolValue::Address(address) => address.to_string(),
        DynSolValue::String(text) => format!("{text:?}"),
        DynSolValue::Array(parts) | DynSolValue::FixedArray(parts) => format!("[{}]", list(parts)),
        DynSolValue::Tuple(parts) => format!("({})", list(parts)),
        bytes => hex::encode_prefixed(bytes.abi_encode_packed()),
    }
}
