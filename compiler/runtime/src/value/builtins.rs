//! The client's copies of contract code's built-in functions.

use crate::Revert;
use crate::unwind::raise;
use alloy_primitives::{Address, B256, Bytes, Signature, eip191_hash_message};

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
    signer(hash, v, r, s).unwrap_or_else(|| fail_empty())
}

pub(crate) fn signer(hash: B256, v: u8, r: B256, s: B256) -> Option<Address> {
    let signature = matches!(v, 27 | 28).then(|| Signature::new(r.into(), s.into(), v == 28))?;
    signature.recover_address_from_prehash(&hash).ok()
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
    fn to_abi(&self) -> alloy_dyn_abi::DynSolValue;
}

impl StrToAbi for str {
    fn to_abi(&self) -> alloy_dyn_abi::DynSolValue {
        self.to_owned().into()
    }
}
