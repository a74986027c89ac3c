//! What is known about a word: its bounds, and some of its bits.

use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{amount, ones};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub min: U256,
    pub max: U256,
    /// The bits that are set.
    pub set: U256,
    /// The bits that may be set.
    pub possible: U256,
}

impl Range {
    pub const ANY: Range = Range {
        min: U256::ZERO,
        max: U256::MAX,
        set: U256::ZERO,
        possible: U256::MAX,
    };
    pub const FLAG: Range = Range {
        max: U256::ONE,
        possible: U256::ONE,
        ..Range::ANY
    };

    pub const fn exactly(word: U256) -> Range {
        Range {
            min: word,
            max: word,
            set: word,
            possible: word,
        }
    }

    pub fn between(min: U256, max: U256) -> Range {
        if min == max {
            return Range::exactly(min);
        }
        Range {
            min,
            max,
            set: U256::ZERO,
            possible: ones(max.bit_len()),
        }
    }

    pub fn up_to(max: U256) -> Range {
        Range::between(U256::ZERO, max)
    }

    pub fn bits(set: U256, possible: U256) -> Range {
        Range {
            min: set,
            max: possible,
            set,
            possible,
        }
    }

    pub fn constant(&self) -> Option<U256> {
        (self.min == self.max).then_some(self.min)
    }

    /// The bits that are known to be set, or known not to be.
    pub fn known(&self) -> U256 {
        self.set | !self.possible
    }

    /// What holds if both do, or nothing if they contradict each other.
    pub fn meet(&self, other: &Range) -> Option<Range> {
        let (set, possible) = (self.set | other.set, self.possible & other.possible);
        let min = self.min.max(other.min).max(set);
        let max = self.max.min(other.max).min(possible);
        if min > max || set & possible != set {
            return None;
        }
        Some(if min == max {
            Range::exactly(min)
        } else {
            Range {
                min,
                max,
                set,
                possible,
            }
        })
    }

    /// The same, where a contradiction means that the code never runs.
    pub fn and(self, other: Range) -> Range {
        self.meet(&other).unwrap_or(self)
    }

    /// What holds if either does.
    pub fn join(&self, other: &Range) -> Range {
        Range {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            set: self.set & other.set,
            possible: self.possible | other.possible,
        }
    }

    /// The result of an instruction. One that takes a single operand ignores `b`.
    pub fn of(opcode: Opcode, a: &Range, b: &Range) -> Range {
        let truth = |always: bool, never: bool| match (always, never) {
            (true, _) => Range::exactly(U256::ONE),
            (_, true) => Range::exactly(U256::ZERO),
            _ => Range::FLAG,
        };
        match opcode {
            Opcode::Add => wrapping(a.min.overflowing_add(b.min), a.max.overflowing_add(b.max)),
            Opcode::Sub => wrapping(a.min.overflowing_sub(b.max), a.max.overflowing_sub(b.min)),
            Opcode::Mul => match a.max.checked_mul(b.max) {
                Some(max) => Range::between(a.min * b.min, max),
                None => Range::ANY,
            },
            Opcode::Div if b.min.is_zero() => Range::up_to(a.max),
            Opcode::Div => Range::between(a.min / b.max, a.max / b.min),
            Opcode::Mod => Range::up_to(a.max.min(b.max.saturating_sub(U256::ONE))),
            Opcode::Lt => truth(a.max < b.min, a.min >= b.max),
            Opcode::Eq => truth(false, a.meet(b).is_none()),
            Opcode::IsZero => truth(a.max.is_zero(), !a.min.is_zero()),
            Opcode::SLt => Range::FLAG,
            Opcode::And => Range::bits(a.set & b.set, a.possible & b.possible)
                .and(Range::up_to(a.max.min(b.max))),
            Opcode::Or => Range::bits(a.set | b.set, a.possible | b.possible)
                .and(Range::between(a.min.max(b.min), U256::MAX)),
            Opcode::Xor => {
                let known = a.known() & b.known();
                let set = (a.set ^ b.set) & known;
                Range::bits(set, set | !known)
            }
            Opcode::Not => Range::bits(!a.possible, !a.set),
            Opcode::Clz => {
                let [least, most] = [a.max, a.min].map(|it| U256::from(it.leading_zeros()));
                Range::between(least, most)
            }
            Opcode::Byte => Range::up_to(ones(8)),
            Opcode::Shl => b.shifted_left(amount(a.min), amount(a.max)),
            Opcode::Shr => b.shifted_right(amount(a.min), amount(a.max)),
            _ => Range::ANY,
        }
    }

    fn shifted_left(&self, least: usize, most: usize) -> Range {
        let bits = if least == most {
            Range::bits(self.set << least, self.possible << least)
        } else {
            let possible = ones(self.max.bit_len() + most) & !ones(least);
            Range::bits(U256::ZERO, possible)
        };
        if self.max.bit_len() + most > 256 {
            return bits;
        }
        bits.and(Range::between(self.min << least, self.max << most))
    }

    fn shifted_right(&self, least: usize, most: usize) -> Range {
        let bounds = Range::between(self.min >> most, self.max >> least);
        if least != most {
            return bounds;
        }
        bounds.and(Range::bits(self.set >> least, self.possible >> least))
    }
}

/// The range between two ends, which holds if both wrapped around or neither did.
fn wrapping((min, low_wrapped): (U256, bool), (max, high_wrapped): (U256, bool)) -> Range {
    if low_wrapped == high_wrapped {
        Range::between(min, max)
    } else {
        Range::ANY
    }
}
