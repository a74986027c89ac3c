//! Portable values in the standard contract ABI.

use super::checked::Word;
use crate::{Error, Result};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, Bytes, I256, U256};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cmp::{Ordering, Reverse};

/// A type that can cross tiers: one of contract code's, or a `#[co] #[cl]` struct or enum.
///
/// Only `#[prisma::dapp]` implements it for further types.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not portable",
    note = "use a type of contract code, or a struct or enum marked `#[co] #[cl]`"
)]
pub trait Portable: Sized {
    /// Whether a message or result of this type is one ABI parameter for each member.
    #[doc(hidden)]
    const SPREADS: bool = false;
    #[doc(hidden)]
    fn abi_type() -> DynSolType;
    #[doc(hidden)]
    fn to_abi(&self) -> DynSolValue;
    #[doc(hidden)]
    fn from_abi(value: DynSolValue) -> Option<Self>;
    #[doc(hidden)]
    fn zeroed() -> Self;
}

/// Encodes a list of parameters.
pub fn encode(parameters: Vec<DynSolValue>) -> Bytes {
    DynSolValue::Tuple(parameters).abi_encode_params().into()
}

pub fn encode_packed(parameters: Vec<DynSolValue>) -> Bytes {
    let packed = parameters.iter().flat_map(|parameter| match parameter {
        // alloy would pad a negative element with zeros, where Solidity extends its sign.
        DynSolValue::Array(elements) | DynSolValue::FixedArray(elements) => {
            elements.iter().flat_map(DynSolValue::abi_encode).collect()
        }
        _ => parameter.abi_encode_packed(),
    });
    packed.collect()
}

/// The parameters that a message becomes.
pub fn spread<T: Portable>(value: &T) -> Vec<DynSolValue> {
    match value.to_abi() {
        DynSolValue::Tuple(members) if T::SPREADS => members,
        whole => vec![whole],
    }
}

/// The inverse of encoding what [`spread`] gives.
pub fn decode<T: Portable>(data: &[u8]) -> Result<T> {
    let ty = T::abi_type();
    let value = match &ty {
        DynSolType::Tuple(members) if members.is_empty() => Ok(DynSolValue::Tuple(Vec::new())),
        _ if T::SPREADS => ty.abi_decode_params(data),
        _ => ty.abi_decode(data),
    };
    let value = value.ok().and_then(T::from_abi);
    value.ok_or_else(|| Error::Chain(format!("the data is not a valid `{ty}`")))
}

/// Portable structs and enums meet serde as their ABI encoding, which exists for all of them.
pub fn serialize<T: Portable, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
    encode(spread(value)).serialize(to)
}

pub fn deserialize<'de, T: Portable, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    decode(&Bytes::deserialize(from)?).map_err(serde::de::Error::custom)
}

/// Refuses an encoding in which a field of another variant is not zero.
pub fn if_encoded_as<T: Portable>(value: T, encoded: &DynSolValue) -> Option<T> {
    (value.to_abi() == *encoded).then_some(value)
}

/// The members of a decoded tuple or struct, in order.
pub struct Members(std::vec::IntoIter<DynSolValue>);

impl Members {
    pub fn of(value: DynSolValue) -> Option<Members> {
        match value {
            DynSolValue::Tuple(members) => Some(Members(members.into_iter())),
            _ => None,
        }
    }

    pub fn take<T: Portable>(&mut self) -> Option<T> {
        T::from_abi(self.0.next()?)
    }
}

macro_rules! words {
    ($($ty:ty: $abi_type:expr, $to_abi:expr;)*) => {$(
        impl Portable for $ty {
            fn abi_type() -> DynSolType {
                $abi_type
            }

            fn to_abi(&self) -> DynSolValue {
                $to_abi(*self)
            }

            fn from_abi(value: DynSolValue) -> Option<Self> {
                Self::exactly(value.as_word()?.into())
            }

            fn zeroed() -> Self {
                Word::from_word(U256::ZERO)
            }
        }
    )*};
}

macro_rules! integers {
    ($($unsigned:ty, $signed:ty: $bits:literal;)*) => {$(
        words! {
            $unsigned: DynSolType::Uint($bits),
                |number: $unsigned| DynSolValue::Uint(number.to_word(), $bits);
            $signed: DynSolType::Int($bits),
                |number: $signed| DynSolValue::Int(I256::from_raw(number.to_word()), $bits);
        }
    )*};
}

words! {
    bool: DynSolType::Bool, DynSolValue::Bool;
    Ordering: DynSolType::Uint(8), |order: Ordering| DynSolValue::Uint(order.to_word(), 8);
    usize: DynSolType::Uint(64), |size: usize| DynSolValue::Uint(size.to_word(), 64);
    Address: DynSolType::Address, DynSolValue::Address;
}

integers! {
    u8, i8: 8;
    u16, i16: 16;
    u32, i32: 32;
    u64, i64: 64;
    u128, i128: 128;
    U256, I256: 256;
}

impl Portable for Bytes {
    fn abi_type() -> DynSolType {
        DynSolType::Bytes
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::Bytes(self.to_vec())
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        value.as_bytes().map(Bytes::copy_from_slice)
    }

    fn zeroed() -> Self {
        Bytes::new()
    }
}

impl Portable for String {
    fn abi_type() -> DynSolType {
        DynSolType::String
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::String(self.clone())
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        value.as_str().map(String::from)
    }

    fn zeroed() -> Self {
        String::new()
    }
}

impl<T: Portable> Portable for Option<T> {
    fn abi_type() -> DynSolType {
        <(bool, T)>::abi_type()
    }

    fn to_abi(&self) -> DynSolValue {
        let payload = (self.as_ref()).map_or_else(|| T::zeroed().to_abi(), T::to_abi);
        DynSolValue::Tuple(vec![self.is_some().into(), payload])
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        let (is_some, payload) = <(bool, T)>::from_abi(value.clone())?;
        if_encoded_as(is_some.then_some(payload), &value)
    }

    fn zeroed() -> Self {
        None
    }
}

impl<T: Portable, E: Portable> Portable for std::result::Result<T, E> {
    fn abi_type() -> DynSolType {
        <(u8, T, E)>::abi_type()
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::Tuple(match self {
            Ok(value) => vec![0u8.to_abi(), value.to_abi(), E::zeroed().to_abi()],
            Err(error) => vec![1u8.to_abi(), T::zeroed().to_abi(), error.to_abi()],
        })
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        let (tag, ok, error) = <(u8, T, E)>::from_abi(value.clone())?;
        if_encoded_as(if tag == 0 { Ok(ok) } else { Err(error) }, &value)
    }

    fn zeroed() -> Self {
        Ok(T::zeroed())
    }
}

impl<T: Portable> Portable for Reverse<T> {
    fn abi_type() -> DynSolType {
        DynSolType::Tuple(vec![T::abi_type()])
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::Tuple(vec![self.0.to_abi()])
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        <(T,)>::from_abi(value).map(|(inner,)| Reverse(inner))
    }

    fn zeroed() -> Self {
        Reverse(T::zeroed())
    }
}

/// For a type with one value. Only shared code has these: they never cross tiers.
macro_rules! marker {
    (<$($parameter:ident)?> $ty:ty = $value:expr) => {
        impl<$($parameter)?> Portable for $ty {
            fn abi_type() -> DynSolType {
                <()>::abi_type()
            }

            fn to_abi(&self) -> DynSolValue {
                ().to_abi()
            }

            fn from_abi(_: DynSolValue) -> Option<Self> {
                Some($value)
            }

            fn zeroed() -> Self {
                $value
            }
        }
    };
}

marker!(<T> std::marker::PhantomData<T> = std::marker::PhantomData);
marker!(<> std::num::TryFromIntError = u8::try_from(u16::MAX).unwrap_err());

impl<T: Portable> Portable for Vec<T> {
    fn abi_type() -> DynSolType {
        DynSolType::Array(Box::new(T::abi_type()))
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::Array(self.iter().map(T::to_abi).collect())
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        let DynSolValue::Array(elements) = value else {
            return None;
        };
        elements.into_iter().map(T::from_abi).collect()
    }

    fn zeroed() -> Self {
        Vec::new()
    }
}

impl<T: Portable, const N: usize> Portable for [T; N] {
    fn abi_type() -> DynSolType {
        DynSolType::FixedArray(Box::new(T::abi_type()), N)
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::FixedArray(self.iter().map(T::to_abi).collect())
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        let DynSolValue::FixedArray(elements) = value else {
            return None;
        };
        Vec::<T>::from_abi(DynSolValue::Array(elements))?
            .try_into()
            .ok()
    }

    fn zeroed() -> Self {
        std::array::from_fn(|_| T::zeroed())
    }
}

macro_rules! tuple {
    ($($member:ident)*) => {
        #[allow(non_snake_case, unused, clippy::unused_unit, reason = "one macro for all lengths")]
        impl<$($member: Portable),*> Portable for ($($member,)*) {
            const SPREADS: bool = true;

            fn abi_type() -> DynSolType {
                DynSolType::Tuple(vec![$($member::abi_type()),*])
            }

            fn to_abi(&self) -> DynSolValue {
                let ($($member,)*) = self;
                DynSolValue::Tuple(vec![$($member.to_abi()),*])
            }

            fn from_abi(value: DynSolValue) -> Option<Self> {
                let mut members = Members::of(value)?;
                Some(($(members.take::<$member>()?,)*))
            }

            fn zeroed() -> Self {
                ($($member::zeroed(),)*)
            }
        }
    };
}

super::for_tuples!(tuple);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tuple_is_spread_and_comes_back() {
        let message = (-2i8, String::from("hi"), vec![[1u16, 2]]);
        let data = encode(spread(&message));
        assert_eq!(data[..32], I256::unchecked_from(-2).to_be_bytes::<32>());
        assert_eq!(
            decode::<(i8, String, Vec<[u16; 2]>)>(&data).unwrap(),
            message
        );
    }

    #[test]
    fn none_has_no_payload() {
        let data = |is_some: bool, payload: u8| encode(spread(&(is_some, payload)));
        assert_eq!(encode(spread(&Some(7u8))), data(true, 7));
        assert_eq!(decode::<Option<u8>>(&data(true, 0)).unwrap(), Some(0));
        assert_eq!(decode::<Option<u8>>(&data(false, 0)).unwrap(), None);
        assert!(decode::<Option<u8>>(&data(false, 7)).is_err());
    }

    #[test]
    fn short_or_dirty_data_is_refused() {
        assert!(decode::<u8>(&[0; 31]).is_err());
        assert!(decode::<u8>(&U256::from(256).to_be_bytes::<32>()).is_err());
        assert!(decode::<Vec<u8>>(&[0xff; 64]).is_err());
    }
}
