//! The interval domain: ranges of numbers, and what the operators do to them.
//!
//! All interval arithmetic on the IR is here. Two walks use it. Range propagation rewrites code
//! with what holds at each expression, also in a protocol that still awaits. The bounds analysis
//! changes nothing, and finds what each variable can hold over the life of a state machine.

use alloy_primitives::{Signed, U256, Uint};
use prisma_ir::{BinaryOp, Environment, Type, amount, ones};

/// Wide enough for the sum of any two words, signed or not.
pub(super) type Number = Signed<320, 5>;

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub(super) low: Number,
    pub(super) high: Number,
}

pub(super) fn number(word: U256, ty: &Type) -> Number {
    let extension = if word.bit(255) && ty.as_int().is_some_and(|int| int.signed) {
        u64::MAX
    } else {
        0
    };
    let [a, b, c, d] = word.into_limbs();
    Number::from_raw(Uint::from_limbs([a, b, c, d, extension]))
}

/// The low bits of a number.
pub(super) fn word(number: Number) -> U256 {
    let [a, b, c, d, _] = number.into_raw().into_limbs();
    U256::from_limbs([a, b, c, d])
}

impl Range {
    pub const ZERO: Range = Range {
        low: Number::ZERO,
        high: Number::ZERO,
    };
    const ANY: Range = Range {
        low: Number::MIN,
        high: Number::MAX,
    };

    pub fn of_type(ty: &Type) -> Range {
        let (low, high) = match ty {
            Type::Int(int) => (int.min(), int.max()),
            Type::Bool => (U256::ZERO, U256::ONE),
            Type::Enum(def) => (U256::ZERO, U256::from(def.variants.len() - 1)),
            Type::Address => (U256::ZERO, U256::MAX >> 96),
            _ => (U256::ZERO, U256::MAX),
        };
        Range {
            low: number(low, ty),
            high: number(high, ty),
        }
    }

    pub fn exactly(word: U256, ty: &Type) -> Range {
        Range {
            low: number(word, ty),
            high: number(word, ty),
        }
    }

    pub fn truth(holds: bool) -> Range {
        Range::exactly(U256::from(holds), &Type::Bool)
    }

    pub fn up_to(high: u64) -> Range {
        Range {
            low: Number::ZERO,
            high: number(U256::from(high), &Type::U256),
        }
    }

    /// No chain will live to see a larger time or block number.
    pub fn of_environment(value: Environment) -> Range {
        match value {
            Environment::Now | Environment::BlockNumber => Range::up_to(u64::MAX),
            _ => Range::of_type(&value.ty()),
        }
    }

    /// From zero to an unsigned word.
    pub fn up_to_word(high: U256) -> Range {
        Range::ZERO.union(Range::exactly(high, &Type::U256))
    }

    /// The largest number, or zero if that is larger.
    pub fn limit(self) -> U256 {
        word(self.high.max(Number::ZERO))
    }

    /// The bits that each number takes, with a sign if any is negative.
    pub fn bits(self) -> usize {
        let sign = usize::from(self.low.is_negative());
        let below = !word(self.low.min(Number::MINUS_ONE));
        (self.limit().max(below).bit_len() + sign).max(1)
    }

    pub fn only_word(self) -> Option<U256> {
        (self.low == self.high).then(|| word(self.low))
    }

    pub fn within(self, outer: Range) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub fn union(self, other: Range) -> Range {
        Range {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn intersection(self, other: Range) -> Option<Range> {
        let common = Range {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        };
        (common.low <= common.high).then_some(common)
    }

    /// The part in which `self op x` can hold for some `x` of `other`.
    pub fn satisfying(self, op: BinaryOp, other: Range) -> Option<Range> {
        let is_single = other.low == other.high;
        self.intersection(match op {
            BinaryOp::Eq => other,
            BinaryOp::Lt => Range {
                high: other.high - Number::ONE,
                ..self
            },
            BinaryOp::Le => Range {
                high: other.high,
                ..self
            },
            BinaryOp::Gt => Range {
                low: other.low + Number::ONE,
                ..self
            },
            BinaryOp::Ge => Range {
                low: other.low,
                ..self
            },
            _ if is_single && other.low == self.low => Range {
                low: self.low + Number::ONE,
                ..self
            },
            _ if is_single && other.low == self.high => Range {
                high: self.high - Number::ONE,
                ..self
            },
            _ => self,
        })
    }

    pub fn at_least_zero(self) -> Range {
        Range {
            low: self.low.max(Number::ZERO),
            high: self.high.max(Number::ZERO),
        }
    }

    /// As [`Range::apply`], but it also bounds signed quotients, shifts and the bitwise operators.
    pub fn apply_to_bits(self, op: BinaryOp, right: Range, ty: &Type) -> Range {
        use BinaryOp::{BitOr, BitXor, Div, Rem, Shl, Shr};
        let around_zero = |most: Number| Range {
            low: -most,
            high: most,
        };
        let magnitude = |range: Range| range.high.max(-range.low);
        let (signs, shift) = (
            self.low.min(right.low).is_negative(),
            amount(word(right.high)),
        );
        match op {
            Div if signs => around_zero(magnitude(self)),
            Rem if signs => around_zero(
                magnitude(self)
                    .min(magnitude(right) - Number::ONE)
                    .max(Number::ZERO),
            ),
            Shr if signs => self.union(Range::ZERO),
            BitOr | BitXor if !signs => Range::up_to_word(ones(self.bits().max(right.bits()))),
            Shl if !signs && self.bits() + shift < 256 => {
                Range::up_to_word(ones(self.bits() + shift))
            }
            Shr => Range::ZERO.union(Range::exactly(self.limit() >> amount(word(right.low)), ty)),
            _ => self.apply(op, right),
        }
    }

    /// Holds every result of an arithmetic operator, before that is checked or wrapped.
    pub fn apply(self, op: BinaryOp, right: Range) -> Range {
        use BinaryOp::{
            Add, BitAnd, Div, Mul, Rem, Shr, Sub, WrappingAdd, WrappingMul, WrappingSub,
        };
        let from_zero = |high| Range {
            low: Number::ZERO,
            high,
        };
        match op {
            Add | WrappingAdd => Range {
                low: self.low + right.low,
                high: self.high + right.high,
            },
            Sub | WrappingSub => Range {
                low: self.low - right.high,
                high: self.high - right.low,
            },
            Mul | WrappingMul => {
                let pairs = [
                    (self.low, right.low),
                    (self.low, right.high),
                    (self.high, right.low),
                    (self.high, right.high),
                ];
                let corners = pairs.map(|(a, b)| {
                    a.checked_mul(b)
                        .map_or(Range::ANY, |low| Range { low, high: low })
                });
                corners.into_iter().fold(corners[0], Range::union)
            }
            _ if self.low.is_negative() || right.low.is_negative() => Range::ANY,
            Div => Range {
                low: self.low / right.high.max(Number::ONE),
                high: self.high / right.low.max(Number::ONE),
            },
            Rem => from_zero(self.high.min(right.high.max(Number::ONE) - Number::ONE)),
            BitAnd => from_zero(self.high.min(right.high)),
            Shr => from_zero(self.high),
            _ => Range::ANY,
        }
    }
}
