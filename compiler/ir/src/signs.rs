//! The classes of words that decide which checks an arithmetic operation needs.

use super::Type;
use alloy_primitives::U256;
use std::ops::BitOr;

/// A set of classes, one of which holds the value of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs(u8);

impl Signs {
    pub const NONE: Signs = Signs(0);
    /// The smallest `I256`, which has no opposite.
    pub const SMALLEST: Signs = Signs(1);
    /// Between the classes before and after it.
    pub const OTHER_NEGATIVE: Signs = Signs(1 << 1);
    pub const MINUS_ONE: Signs = Signs(1 << 2);
    pub const ZERO: Signs = Signs(1 << 3);
    pub const POSITIVE: Signs = Signs(1 << 4);
    pub const NEGATIVE: Signs = Signs(0b111);
    pub const ANY: Signs = Signs(0b11111);

    pub fn of(word: U256, ty: &Type) -> Signs {
        match word {
            U256::ZERO => Signs::ZERO,
            _ if !word.bit(255) || ty.is_unsigned() => Signs::POSITIVE,
            U256::MAX => Signs::MINUS_ONE,
            _ if word.count_ones() == 1 => Signs::SMALLEST,
            _ => Signs::OTHER_NEGATIVE,
        }
    }

    /// Whether the two have a class in common.
    pub fn meets(self, other: Signs) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Signs {
    type Output = Signs;

    fn bitor(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }
}
