//! The integers that Rust lacks, and `FixedBytes`. They compute as words, and then check the width.

use super::answer::{Parsed, Words};
use super::checked::{Integer, Word};
use super::{Answer, Portable};
use crate::Revert;
use crate::unwind::raise;
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{B256, FixedBytes, I256, Signed, U256, Uint};

/// A width that contract code has, below 256 bits.
pub trait Narrow {}

/// A number of bits.
pub struct Bits<const BITS: usize>;

macro_rules! widths {
    (
        Rust: $($alias:ident = $primitive:ident),*;
        alloy: $($unsigned:ident $signed:ident),*
    ) => {
        /// alloy's names for all widths. Where Rust has the width, they stand for its type.
        pub mod names {
            pub use alloy_primitives::aliases::{$($unsigned, $signed),*};
            $(
                #[doc = concat!("Contract code's other name for `", stringify!($primitive), "`.")]
                pub type $alias = $primitive;
            )*
        }

        $(impl Narrow for Bits<{ names::$unsigned::BITS }> {})*
    };
}

widths! {
    Rust: U8 = u8, U16 = u16, U32 = u32, U64 = u64, U128 = u128,
        I8 = i8, I16 = i16, I32 = i32, I64 = i64, I128 = i128;
    alloy: U24 I24, U40 I40, U48 I48, U56 I56, U72 I72, U80 I80, U88 I88,
        U96 I96, U104 I104, U112 I112, U120 I120, U136 I136, U144 I144, U152 I152,
        U160 I160, U168 I168, U176 I176, U184 I184, U192 I192, U200 I200, U208 I208,
        U216 I216, U224 I224, U232 I232, U240 I240, U248 I248
}

impl<const BITS: usize, const LIMBS: usize> Word for Uint<BITS, LIMBS>
where
    Bits<BITS>: Narrow,
{
    fn to_word(self) -> U256 {
        U256::from(self)
    }

    fn from_word(word: U256) -> Self {
        Self::wrapping_from(word)
    }
}

impl<const BITS: usize, const LIMBS: usize> Word for Signed<BITS, LIMBS>
where
    Bits<BITS>: Narrow,
{
    fn to_word(self) -> U256 {
        (self.into_raw().to_word() << (256 - BITS)).arithmetic_shr(256 - BITS)
    }

    fn from_word(word: U256) -> Self {
        Self::from_raw(Uint::from_word(word))
    }
}

fn through<Wide: Integer, T: Word>(operation: fn(Wide, Wide) -> Wide, left: T, right: T) -> T {
    let [left, right] = [left, right].map(|it| Wide::from_word(it.to_word()));
    T::exactly(operation(left, right).to_word()).unwrap_or_else(|| raise(Revert::OVERFLOW))
}

macro_rules! integer {
    ($family:ident: $wide:ty, $abi:ident) => {
        impl<const BITS: usize, const LIMBS: usize> Integer for $family<BITS, LIMBS>
        where
            Bits<BITS>: Narrow,
        {
            const WIDTH: usize = BITS;
            const SIGNED: bool = <$wide as Integer>::SIGNED;

            operations!($wide: add sub mul div rem);
        }

        impl<const BITS: usize, const LIMBS: usize> Portable for $family<BITS, LIMBS>
        where
            Bits<BITS>: Narrow,
        {
            fn abi_type() -> DynSolType {
                DynSolType::$abi(BITS)
            }

            fn to_abi(&self) -> DynSolValue {
                DynSolValue::$abi(Word::from_word(self.to_word()), BITS)
            }

            fn from_abi(value: DynSolValue) -> Option<Self> {
                Self::exactly(value.as_word()?.into())
            }

            fn zeroed() -> Self {
                Self::ZERO
            }
        }

        impl<const BITS: usize, const LIMBS: usize> Answer for $family<BITS, LIMBS>
        where
            Bits<BITS>: Narrow,
        {
            fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
                words.integer(&format!("a whole number from {} to {}", Self::MIN, Self::MAX))
            }
        }
    };
}

macro_rules! operations {
    ($wide:ty: $($operation:ident)*) => {$(
        fn $operation(self, other: Self) -> Self {
            through(<$wide as Integer>::$operation, self, other)
        }
    )*};
}

integer!(Uint: U256, Uint);
integer!(Signed: I256, Int);

/// As in the ABI, the bytes are the word's first.
impl<const N: usize> Word for FixedBytes<N> {
    fn to_word(self) -> U256 {
        const {
            assert!(
                N >= 1 && N <= 32,
                "contract code has `FixedBytes` of 1 to 32 bytes"
            )
        };
        B256::right_padding_from(&self.0).into()
    }

    fn from_word(word: U256) -> Self {
        Self::from_slice(&B256::from(word)[..N])
    }
}

impl<const N: usize> Portable for FixedBytes<N> {
    fn abi_type() -> DynSolType {
        DynSolType::FixedBytes(N)
    }

    fn to_abi(&self) -> DynSolValue {
        DynSolValue::FixedBytes(self.to_word().into(), N)
    }

    fn from_abi(value: DynSolValue) -> Option<Self> {
        Self::exactly(value.as_word()?.into())
    }

    fn zeroed() -> Self {
        Self::ZERO
    }
}

impl<const N: usize> Answer for FixedBytes<N> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        words.read(&format!("{N} bytes in hex"), |word| word.parse().ok())
    }
}
