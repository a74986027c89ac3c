//! Arguments and results, before the ABI gives them a type.

use std::cmp::Ordering;
use std::fmt;

use alloy_primitives::{Address, Bytes, FixedBytes, I256, U256};

/// An argument or an expected result. The function's ABI decides how it is encoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A `bool`.
    Bool(bool),
    /// An integer of any width, or an enum's variant.
    Integer(Integer),
    /// A `string`. Where another type is expected: `@name`, `0x` and hex digits, or a number.
    Text(String),
    /// An `address`.
    Address(Address),
    /// `bytes`, of fixed or any length.
    Bytes(Bytes),
    /// An array, a struct or a tuple.
    List(Vec<Value>),
}

/// An integer in the range of `U256` or of its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    negative: bool,
    magnitude: U256,
}

impl Integer {
    /// Whether it is below zero.
    pub fn is_negative(self) -> bool {
        self.negative
    }

    /// Its absolute value.
    pub fn magnitude(self) -> U256 {
        self.magnitude
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |n: &Self| {
            (
                !n.negative,
                if n.negative {
                    !n.magnitude
                } else {
                    n.magnitude
                },
            )
        };
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::ops::Neg for Integer {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            negative: !self.negative && !self.magnitude.is_zero(),
            ..self
        }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            if self.negative { "-" } else { "" },
            self.magnitude
        )
    }
}

impl From<U256> for Integer {
    fn from(magnitude: U256) -> Self {
        Self {
            negative: false,
            magnitude,
        }
    }
}

impl From<I256> for Integer {
    fn from(value: I256) -> Self {
        Self {
            negative: value.is_negative(),
            magnitude: value.unsigned_abs(),
        }
    }
}

macro_rules! integers {
    (unsigned $($unsigned:ty),*; signed $($signed:ty),*) => {
        $(impl From<$unsigned> for Integer {
            fn from(value: $unsigned) -> Self {
                U256::from(value).into()
            }
        })*
        $(impl From<$signed> for Integer {
            fn from(value: $signed) -> Self {
                Self { negative: value < 0, magnitude: U256::from(value.unsigned_abs()) }
            }
        })*
        values!(Integer: $($unsigned,)* $($signed,)* U256, I256, Integer);
    };
}

macro_rules! values {
    ($variant:ident: $($source:ty),*) => {
        $(impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        })*
    };
}

integers!(unsigned u8, u16, u32, u64, u128, usize; signed i8, i16, i32, i64, i128);
values!(Bool: bool);
values!(Text: &str, &String, String);
values!(Address: Address);
values!(Bytes: Bytes);

impl<const N: usize> From<FixedBytes<N>> for Value {
    fn from(bytes: FixedBytes<N>) -> Self {
        Self::Bytes(Bytes::copy_from_slice(bytes.as_slice()))
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_has_one_sign() {
        assert_eq!(-Integer::from(0), Integer::from(0u8));
        assert_eq!((-Integer::from(7u8)).to_string(), "-7");
        assert_eq!(Integer::from(I256::MIN).magnitude(), U256::ONE << 255);
    }
}
