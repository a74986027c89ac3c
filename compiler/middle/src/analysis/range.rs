//! The interval domain: ranges of numbers, and what the operators do to them.
//!
//! All interval arithmetic on the IR is here. The [bounds analysis](super::Bounds) applies it.

use alloy_primitives::{Signed, U256, Uint};
use prisma_ir::{BinaryOp, Type, amount, ones};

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
        Range::point(number(word, ty))
    }

    pub(super) fn point(at: Number) -> Range {
        Range { low: at, high: at }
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

    /// Holds every result of an arithmetic operator, before that is checked or wrapped.
    pub fn apply(self, op: BinaryOp, right: Range) -> Range {
        use BinaryOp::{
            Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub, WrappingAdd, WrappingMul,
            WrappingSub,
        };
        let has_signs = self.low.min(right.low).is_negative();
        let places = |by: Number| amount(word(by.max(Number::ZERO))).min(255);
        let (low, high) = match op {
            Add | WrappingAdd => (self.low + right.low, self.high + right.high),
            Sub | WrappingSub => (self.low - right.high, self.high - right.low),
            Mul | WrappingMul => return self.corners(right, Number::checked_mul),
            Shl => return self.corners(right, |a, by| a.checked_mul(Number::ONE << places(by))),
            Shr => return self.corners(right, |a, by| Some(a.asr(places(by)))),
            Div => {
                let sides = [BinaryOp::Lt, BinaryOp::Gt].into_iter();
                let divisors = sides.filter_map(|side| right.satisfying(side, Range::ZERO));
                let quotients = divisors.map(|it| self.corners(it, Number::checked_div));
                return quotients.reduce(Range::union).unwrap_or(Range::ZERO);
            }
            // It has the sign of the dividend.
            Rem => {
                let most = right.high.max(-right.low).max(Number::ONE) - Number::ONE;
                let Range { low, high } = self.union(Range::ZERO);
                (low.max(-most), high.min(most))
            }
            BitAnd if !self.low.max(right.low).is_negative() => {
                let masks = [self, right].into_iter().filter(|it| !it.low.is_negative());
                (Number::ZERO, masks.fold(Number::MAX, |a, b| a.min(b.high)))
            }
            BitOr | BitXor if !has_signs => {
                return Range::up_to_word(ones(self.union(right).bits()));
            }
            BitAnd | BitOr | BitXor => {
                let half = Number::ONE << (self.union(right).bits() - 1);
                (-half, half - Number::ONE)
            }
            _ => return Range::ANY,
        };
        Range { low, high }
    }

    /// For an operation that is monotonic in each operand.
    fn corners(self, right: Range, apply: impl Fn(Number, Number) -> Option<Number>) -> Range {
        let at = |a, b| apply(a, b).map_or(Range::ANY, Range::point);
        let along = |a| at(a, right.low).union(at(a, right.high));
        along(self.low).union(along(self.high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use BinaryOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub};
    use prisma_ir::{IntType, fold_binary};

    #[test]
    fn an_operators_range_holds_each_of_its_results() {
        let ty = Type::Int(IntType::I256);
        let points = [-9, -4, -1, 0, 1, 3, 8].map(|it: i64| Number::unchecked_from(it));
        let ranges = (0..7).flat_map(|first| (first..7).map(move |last| first..last + 1));
        let ranges: Vec<&[Number]> = ranges.map(|it| &points[it]).collect();
        let hull = |it: &[Number]| Range::point(it[0]).union(Range::point(it[it.len() - 1]));
        for op in [Add, Sub, Mul, Div, Rem, BitAnd, BitOr, BitXor, Shl, Shr] {
            for (left, right) in ranges
                .iter()
                .flat_map(|a| ranges.iter().map(move |b| (*a, *b)))
            {
                let range = hull(left).apply(op, hull(right));
                for (a, b) in left
                    .iter()
                    .flat_map(|a| right.iter().map(move |b| (*a, *b)))
                {
                    let result = fold_binary(op, &ty, word(a), word(b));
                    let is_held = |it| Range::exactly(it, &ty).within(range);
                    assert!(result.ok().is_none_or(is_held), "{a} {op:?} {b}");
                }
            }
        }
    }
}
