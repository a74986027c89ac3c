//! Contract code's operators, for the client's copy of `#[co] #[cl]` functions.
//!
//! They fail exactly where the contract does, whatever the build's `overflow-checks`.

use crate::Revert;
use crate::unwind::raise;
use alloy_primitives::{Address, Bytes, I256, U256};
use std::cmp::Ordering;

/// A value that is one EVM word.
pub trait Word: Copy {
    /// Extends a signed integer with its sign, and all else with zeros.
    fn to_word(self) -> U256;

    /// Keeps the low bits.
    fn from_word(word: U256) -> Self;

    fn exactly(word: U256) -> Option<Self> {
        Some(Self::from_word(word)).filter(|value| value.to_word() == word)
    }
}

pub trait Integer: Word {
    const WIDTH: usize;
    const SIGNED: bool;

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn rem(self, other: Self) -> Self;

    fn neg(self) -> Self {
        Self::from_word(U256::ZERO).sub(self)
    }

    fn shl(self, amount: impl Word) -> Self {
        Self::from_word(self.to_word() << below(Self::WIDTH, amount, Revert::OVERFLOW))
    }

    fn shr(self, amount: impl Word) -> Self {
        let amount = below(Self::WIDTH, amount, Revert::OVERFLOW);
        Self::from_word(match Self::SIGNED {
            true => self.to_word().arithmetic_shr(amount),
            false => self.to_word() >> amount,
        })
    }
}

pub fn cast<T: Word>(value: impl Word) -> T {
    T::from_word(value.to_word())
}

pub fn at<T>(elements: &[T], index: impl Word) -> &T {
    &elements[below(elements.len(), index, Revert::OUT_OF_BOUNDS)]
}

pub fn at_mut<T>(elements: &mut [T], index: impl Word) -> &mut T {
    &mut elements[below(elements.len(), index, Revert::OUT_OF_BOUNDS)]
}

pub fn pop<T>(elements: &mut Vec<T>) -> T {
    elements.pop().expect("only what has elements is popped")
}

pub fn part<T>(mut elements: Vec<T>, start: U256, end: U256) -> Vec<T> {
    elements.truncate(below(elements.len() + 1, end, Revert::OUT_OF_BOUNDS));
    elements.split_off(below(elements.len() + 1, start, Revert::OUT_OF_BOUNDS))
}

pub fn sorted<T: Ord, C: AsMut<[T]>>(mut elements: C) -> C {
    elements.as_mut().sort_unstable();
    elements
}

/// Changes `Bytes`, which Rust code shares and so cannot change in place.
pub fn edit<T>(bytes: &mut Bytes, change: impl FnOnce(&mut Vec<u8>) -> T) -> T {
    let mut owned = Vec::from(std::mem::take(bytes));
    let result = change(&mut owned);
    *bytes = owned.into();
    result
}

fn below(limit: usize, number: impl Word, otherwise: Revert) -> usize {
    let number = usize::try_from(number.to_word()).ok();
    (number.filter(|&number| number < limit)).unwrap_or_else(|| raise(otherwise))
}

fn fitting<T>(result: Option<T>) -> T {
    result.unwrap_or_else(|| raise(Revert::OVERFLOW))
}

pub(super) fn divisor<T: Word>(number: T) -> T {
    if number.to_word().is_zero() {
        raise(Revert::DIVISION_BY_ZERO);
    }
    number
}

macro_rules! words {
    ($($($ty:ty),*: |$value:ident| $to_word:expr, |$word:ident| $from_word:expr;)*) => {$($(
        impl Word for $ty {
            fn to_word(self) -> U256 {
                let $value = self;
                $to_word
            }

            fn from_word($word: U256) -> Self {
                $from_word
            }
        }
    )*)*};
}

words! {
    u8, u16, u32, u64, u128, usize: |number| U256::from(number), |word| word.wrapping_to::<u128>() as _;
    i8, i16, i32, i64, i128:
        |number| I256::unchecked_from(number).into_raw(), |word| word.wrapping_to::<u128>() as _;
    U256: |number| number, |word| word;
    I256: |number| number.into_raw(), |word| I256::from_raw(word);
    Ordering: |order| U256::from((order as i8 + 1) as u8), |word| word.cmp(&U256::ONE);
    bool: |truth| U256::from(truth), |word| word.bit(0);
    Address: |address| address.into_word().into(), |word| Address::from_word(word.into());
}

macro_rules! integers {
    ($($($ty:ty),*: signed = $signed:literal;)*) => {$($(
        impl Integer for $ty {
            const WIDTH: usize = 8 * size_of::<$ty>();
            const SIGNED: bool = $signed;

            fn add(self, other: Self) -> Self {
                fitting(self.checked_add(other))
            }

            fn sub(self, other: Self) -> Self {
                fitting(self.checked_sub(other))
            }

            fn mul(self, other: Self) -> Self {
                fitting(self.checked_mul(other))
            }

            fn div(self, other: Self) -> Self {
                fitting(self.checked_div(divisor(other)))
            }

            fn rem(self, other: Self) -> Self {
                // Rust refuses `MIN % -1`, which is zero on chain.
                self.checked_rem(divisor(other)).unwrap_or_default()
            }
        }
    )*)*};
}

integers! {
    u8, u16, u32, u64, u128, usize, U256: signed = false;
    i8, i16, i32, i64, i128, I256: signed = true;
}

/// The variant of an enum with this number, or else its first.
pub fn variant<T: Copy>(variants: &[T], number: U256) -> T {
    *variants
        .get(number.saturating_to::<usize>())
        .unwrap_or(&variants[0])
}

pub fn repeat<T, const N: usize>(element: T, copy: fn(&T) -> T) -> [T; N] {
    std::array::from_fn(|_| copy(&element))
}

/// For a type whose `Clone` is hand-written, and so need not give an equal value.
pub fn copy<T: crate::Portable>(value: &T) -> T {
    T::from_abi(value.to_abi()).expect("a value is read back as it was written")
}

/// Stands for the body of a function that clients do not have. A build that calls it fails.
pub fn only_on_contract<T>() -> ! {
    const {
        assert!(
            size_of::<T>() == usize::MAX,
            "client code calls a function of a trait, or a generic one, that only the contract has: \
             mark it `#[co] #[cl]`, or call it from a plain `#[co] #[cl]` function"
        );
    }
    unreachable!("the build has failed")
}

/// For the text of a generic function, which clients run as it is written.
pub fn require(condition: bool, why: &str) {
    if !condition {
        revert(why);
    }
}

pub fn revert(why: &str) -> ! {
    super::builtins::fail_with(why)
}
