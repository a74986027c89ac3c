//! The client's copies of contract code's built-in functions.

use super::checked::divisor;
use super::strict;
use crate::custom_error::ErrorShape;
use crate::unwind::raise;
use crate::{Portable, Revert};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::aliases::U512;
use alloy_primitives::{Address, B256, Bytes, Signature, U256, eip191_hash_message};

/// Encodes portable values as contract code's `abi_encode` does.
#[macro_export]
macro_rules! abi_encode {
    ($($value:expr),* $(,)?) => {
        $crate::__private::encode($crate::__abi_values!($($value),*))
    };
}

/// Encodes portable values as contract code's `abi_encode_packed` does.
#[macro_export]
macro_rules! abi_encode_packed {
    ($($value:expr),* $(,)?) => {
        $crate::__private::encode_packed($crate::__abi_values!($($value),*))
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __abi_values {
    ($($value:expr),*) => {{
        // Method calls see through references; `StrToAbi` adds `&str`.
        #[allow(unused_imports)]
        use $crate::{Portable as _, __private::StrToAbi as _};
        ::std::vec![$($value.to_abi()),*]
    }};
}

/// The hash that a wallet signs when asked to sign `hash` (EIP-191).
pub fn eth_signed(hash: B256) -> B256 {
    eip191_hash_message(hash)
}

/// The signer of `hash`. As on chain, it reverts if there is none: see [`attempt`].
///
/// [`attempt`]: crate::prelude::attempt
pub fn ecrecover(hash: B256, v: u8, r: B256, s: B256) -> Address {
    try_ecrecover(hash, v, r, s).unwrap_or_else(|| fail_empty())
}

pub fn ecrecover_or_zero(hash: B256, v: u8, r: B256, s: B256) -> Address {
    try_ecrecover(hash, v, r, s).unwrap_or_default()
}

/// The signer of `hash`, if there is one.
pub fn try_ecrecover(hash: B256, v: u8, r: B256, s: B256) -> Option<Address> {
    let signature = matches!(v, 27 | 28).then(|| Signature::new(r.into(), s.into(), v == 28))?;
    signature.recover_address_from_prehash(&hash).ok()
}

/// The SHA-256 hash.
pub fn sha256(bytes: impl AsRef<[u8]>) -> B256 {
    revm::precompile::crypto().sha256(bytes.as_ref()).into()
}

/// `(a + b) % modulus`, without overflow. As on chain, it reverts if `modulus` is zero.
pub fn add_mod(a: U256, b: U256, modulus: U256) -> U256 {
    a.add_mod(b, divisor(modulus))
}

/// `a * b % modulus`, without overflow. As on chain, it reverts if `modulus` is zero.
pub fn mul_mod(a: U256, b: U256, modulus: U256) -> U256 {
    a.mul_mod(b, divisor(modulus))
}

/// `a * b / d`, rounded down. As on chain, it reverts if `d` is zero or the result does not fit.
pub fn mul_div(a: U256, b: U256, d: U256) -> U256 {
    let quotient = U512::from(a) * U512::from(b) / U512::from(divisor(d));
    U256::checked_from_limbs_slice(quotient.as_limbs()).unwrap_or_else(|| raise(Revert::OVERFLOW))
}

/// The inverse of `abi_encode`, with a tuple for several values. As on chain, it reverts on what
/// would not be valid calldata.
pub fn abi_decode<T: Portable>(bytes: impl AsRef<[u8]>) -> T {
    let value = match T::abi_type() {
        DynSolType::Tuple(members) if T::SPREADS => {
            strict::decode(&members, bytes.as_ref()).map(DynSolValue::Tuple)
        }
        whole => strict::decode([&whole], bytes.as_ref()).and_then(|mut values| values.pop()),
    };
    value.and_then(T::from_abi).unwrap_or_else(|| fail_empty())
}

pub fn slice(bytes: Bytes, start: U256, end: U256) -> Bytes {
    let range = start.saturating_to::<usize>()..end.saturating_to();
    match bytes.get(range.clone()) {
        Some(_) => bytes.slice(range),
        None => raise(Revert::OUT_OF_BOUNDS),
    }
}

pub fn decimal(number: U256) -> String {
    number.to_string()
}

pub fn fail_with_data(data: Bytes, errors: &[ErrorShape]) -> ! {
    raise(Revert::decode(data).explained(errors))
}

pub fn fail(panic_code: u8) -> ! {
    raise(Revert::Panic(panic_code))
}

pub fn fail_with(reason: &str) -> ! {
    raise(Revert::Reason(reason.into()))
}

pub fn fail_empty() -> ! {
    raise(Revert::Data(Bytes::new()))
}

pub trait StrToAbi {
    fn to_abi(&self) -> DynSolValue;
}

impl StrToAbi for str {
    fn to_abi(&self) -> DynSolValue {
        self.to_owned().into()
    }
}
