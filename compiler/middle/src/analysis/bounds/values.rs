//! What is known of the values that a word can have.

use crate::analysis::range::{Number, Range, number, word};
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, FieldId, Type};
use std::sync::Arc;

/// Only numbers below this are told apart one by one.
pub const MAX_LISTED: usize = 1024;

type List = [u64; MAX_LISTED / 64];

/// Zero is kept apart, since every field starts with it: `0` and the 26 letters are 27 values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    pub(super) zero: bool,
    /// Neither of its ends is zero.
    pub(super) others: Option<Range>,
    /// Which of the numbers below [`MAX_LISTED`] it can be, if that is more than the range says.
    pub(super) listed: Option<Arc<List>>,
    pub origins: Option<Origins>,
    pub usual: Usual,
}

/// The word is zero, or a copy of what the constructor left in one of these fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origins(u128);

/// A guess at how large a number is in practice. It may decide a cost, and never a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usual {
    /// A small constant, a length, or a sum of such.
    Count,
    /// An input of up to 64 bits.
    Narrow,
    Time,
    /// Ether, or a wider input.
    Amount,
    /// A set of bits, or anything else.
    Any,
    /// A hash or a residue, which uses all its bits whatever else is guessed of it.
    Uniform,
}

impl Origins {
    pub(super) fn of(field: FieldId) -> Option<Origins> {
        1_u128.checked_shl(field.0.try_into().ok()?).map(Origins)
    }

    pub fn fields(self) -> impl Iterator<Item = FieldId> {
        (0..128)
            .filter(move |bit| self.0 >> bit & 1 == 1)
            .map(FieldId)
    }
}

impl Values {
    pub(super) const NONE: Values = Values {
        zero: false,
        others: None,
        listed: None,
        origins: Some(Origins(0)),
        usual: Usual::Count,
    };

    /// Whatever is joined to it stays listed one by one.
    pub(super) fn none_listed() -> Values {
        Values {
            listed: Some(Arc::default()),
            ..Values::NONE
        }
    }

    pub(super) fn within(range: Range, usual: Usual) -> Values {
        let Range { mut low, mut high } = range;
        let zero = !low.is_positive() && !high.is_negative();
        if low.is_zero() {
            low = Number::ONE;
        }
        if high.is_zero() {
            high = Number::MINUS_ONE;
        }
        Values {
            zero,
            others: (low <= high).then_some(Range { low, high }),
            listed: None,
            origins: None,
            usual,
        }
    }

    /// As a caller can send.
    pub fn any(ty: &Type) -> Values {
        let usual = match ty.as_int() {
            Some(int) if int.bits > 64 => Usual::Amount,
            Some(_) => Usual::Narrow,
            None if matches!(ty, Type::Bool | Type::Enum(_)) => Usual::Count,
            None => Usual::Any,
        };
        Values::within(Range::of_type(ty), usual)
    }

    /// As a constant of these bounds can hold.
    pub fn up_to(limit: U256, ty: &Type) -> Values {
        let range = Range::up_to_word(limit);
        match Values::any(ty) {
            any if ty.is_unsigned() => any.meet(&Values::within(range, Usual::Any)),
            any => any,
        }
    }

    pub(super) fn exactly(value: Number) -> Values {
        let usual = match value.unsigned_abs().bit_len() {
            ..=10 => Usual::Count,
            11..=128 => Usual::Amount,
            _ => Usual::Any,
        };
        Values {
            origins: value.is_zero().then_some(Origins(0)),
            ..Values::within(Range::point(value), usual)
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.zero && self.others.is_none()
    }

    pub(super) fn range(&self) -> Range {
        match self.others {
            Some(others) if self.zero => others.union(Range::ZERO),
            others => others.unwrap_or(Range::ZERO),
        }
    }

    pub(super) fn only(&self) -> Option<Number> {
        let Range { low, high } = self.range();
        (low == high && !self.is_empty()).then_some(low)
    }

    /// The largest, or zero if that is larger.
    pub fn limit(&self) -> U256 {
        self.range().limit()
    }

    pub fn can_be_negative(&self) -> bool {
        self.range().low.is_negative()
    }

    /// The bits that each takes, with a sign if any is negative.
    pub fn bits(&self) -> usize {
        self.range().bits()
    }

    /// If all but zero have one sign: the word before the smallest of them, and their number.
    pub fn span(&self) -> Option<(U256, U256)> {
        let Range { low, high } = self.others?;
        let before = low - Number::ONE;
        (low.is_positive() || high.is_negative()).then(|| (word(before), word(high - before)))
    }

    pub fn can_be(&self, index: usize) -> bool {
        let bit = |list: &Arc<List>| {
            list.get(index / 64)
                .is_none_or(|it| it >> (index % 64) & 1 == 1)
        };
        let here = Range::exactly(U256::from(index), &Type::U256);
        let in_range = match index {
            0 => self.zero,
            _ => self.others.is_some_and(|others| here.within(others)),
        };
        in_range && self.listed.as_ref().is_none_or(bit)
    }

    fn list(&self) -> List {
        let edge = |end: Number| word(end.max(Number::ZERO)).saturating_to::<usize>();
        let (start, end) = self.others.map_or((0, 0), |others| {
            let end = others.high.min(Range::up_to(MAX_LISTED as u64).high);
            (edge(others.low), edge(end + Number::ONE))
        });
        std::array::from_fn(|limb| {
            let below =
                |edge: usize| ((1_u128 << edge.saturating_sub(64 * limb).min(64)) - 1) as u64;
            let zero = u64::from(limb == 0);
            let in_range = below(end) & !below(start) & !zero | u64::from(self.zero) & zero;
            in_range & self.listed.as_ref().map_or(u64::MAX, |list| list[limb])
        })
    }

    /// Without the numbers below `end` that fail the test.
    pub(super) fn retain(&self, end: usize, test: impl Fn(usize) -> bool) -> Values {
        let mut list = self.list();
        for index in 0..end {
            let (limb, bit) = (index / 64, 1 << (index % 64));
            if list[limb] & bit != 0 && !test(index) {
                list[limb] ^= bit;
            }
        }
        Values {
            listed: Some(Arc::new(list)),
            ..self.clone()
        }
    }

    pub(super) fn join(&self, other: &Values) -> Values {
        let listed = (self.listed.is_some() || other.listed.is_some()).then(|| {
            let (ours, theirs) = (self.list(), other.list());
            Arc::new(std::array::from_fn(|limb| ours[limb] | theirs[limb]))
        });
        let origins = self
            .origins
            .zip(other.origins)
            .map(|(a, b)| Origins(a.0 | b.0));
        Values {
            zero: self.zero || other.zero,
            others: match (self.others, other.others) {
                (Some(ours), Some(theirs)) => Some(ours.union(theirs)),
                (ours, theirs) => ours.or(theirs),
            },
            listed,
            origins,
            usual: self.usual.max(other.usual),
        }
    }

    /// What holds of a word of which both hold.
    pub(super) fn meet(&self, other: &Values) -> Values {
        let listed = match (&self.listed, &other.listed) {
            (Some(a), Some(b)) => Some(Arc::new(std::array::from_fn(|limb| a[limb] & b[limb]))),
            (ours, theirs) => ours.clone().or_else(|| theirs.clone()),
        };
        let others = self.others.zip(other.others);
        Values {
            zero: self.zero && other.zero,
            others: others.and_then(|(ours, theirs)| ours.intersection(theirs)),
            listed,
            // Two fields can hold the same word, so only one of the two claims is kept, whole.
            origins: self.origins.or(other.origins),
            usual: match self.usual.max(other.usual) {
                Usual::Uniform => Usual::Uniform,
                _ => self.usual.min(other.usual),
            },
        }
    }

    /// Those for which `self op x` can hold for some `x` of `other`.
    pub(super) fn satisfying(&self, op: BinaryOp, other: &Values) -> Values {
        if op == BinaryOp::Eq {
            return self.meet(other);
        }
        let usual = match op {
            BinaryOp::Lt if other.only().is_some_and(is_modulus) => Usual::Uniform,
            BinaryOp::Lt | BinaryOp::Le => self.usual.min(other.usual),
            _ if other.usual == Usual::Time => self.usual.min(Usual::Time),
            _ => self.usual,
        };
        let others = self.others.and_then(|it| it.satisfying(op, other.range()));
        Values {
            zero: self.zero && Range::ZERO.satisfying(op, other.range()).is_some(),
            others: others.and_then(|range| Values::within(range, Usual::Any).others),
            usual,
            ..self.clone()
        }
    }

    /// The results of an operator on integers that does not fail, and whether none of them wraps.
    pub(super) fn apply(&self, op: BinaryOp, right: &Values, ty: &Type) -> (Values, bool) {
        use BinaryOp::{Add, Div, Mul, Sub, WrappingMul};
        let (exact, all) = (self.range().apply(op, right.range()), Range::of_type(ty));
        let usual = self.usual.after(op, right.usual);
        if !matches!(op, Add | Sub | Mul | Div) && !exact.within(all) {
            // Only a product that is meant to wrap is written so.
            let usual = if op == WrappingMul {
                Usual::Uniform
            } else {
                usual
            };
            return (Values::within(all, usual), false);
        }
        let fitting = exact.intersection(all);
        (
            fitting.map_or(Values::NONE, |it| Values::within(it, usual)),
            true,
        )
    }
}

impl Usual {
    pub(super) fn after(self, op: BinaryOp, right: Usual) -> Usual {
        use BinaryOp::{
            Add, BitAnd, Div, Mul, Rem, Shr, Sub, WrappingAdd, WrappingMul, WrappingSub,
        };
        let (least, most) = (self.min(right), self.max(right));
        match op {
            Add | WrappingAdd if least == Usual::Time && most < Usual::Any => Usual::Time,
            Add | WrappingAdd => most,
            Mul | WrappingMul if most == Usual::Count => Usual::Narrow,
            Mul | WrappingMul => most.max(Usual::Amount),
            Sub | WrappingSub | Div | Shr => self,
            Rem | BitAnd if most == Usual::Uniform && least >= Usual::Amount => most,
            Rem if right == Usual::Any => Usual::Uniform,
            Rem | BitAnd => least,
            _ => most.max(Usual::Any),
        }
    }
}

/// Whether a bound looks like the order of a field, which is a large prime, and not like a cap.
fn is_modulus(bound: Number) -> bool {
    let bound = word(bound);
    bound.bit(0) && bound.bit_len() > 192 && bound.count_ones() < bound.bit_len()
}

/// The number that a truth value or a length is.
pub(super) fn natural(value: usize) -> Number {
    number(U256::from(value), &Type::U256)
}
