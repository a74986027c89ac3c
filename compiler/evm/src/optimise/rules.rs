//! Algebraic identities. Where the order of operands is free, a constant comes second.

use super::range::Range;
use super::simplify::Simplifier;
use crate::assemble::push_cost;
use crate::graph::Op;
use crate::graph::Value::{self, Const};
use crate::opcode::Opcode::{
    self, Add, And, Byte, CallDataLoad, Div, Eq, IsZero, Lt, Mod, Mul, Not, Or, SDiv, SLt, SMod,
    Sar, Shl, Shr, SignExtend, Sub, Xor,
};
use alloy_primitives::U256;
use prisma_ir::{amount, ones};

/// How far a search for the source of some bits goes.
const MAX_STEPS: usize = 16;

impl Simplifier<'_> {
    /// A simpler way to compute an instruction that does not fold to a constant.
    pub fn rewrite(&mut self, opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        match opcode {
            Add | Sub => self.sum(opcode, a, b),
            Mul | Div | Mod => self.product(opcode, a, b),
            SDiv | SMod | SLt | Sar | SignExtend => self.signed(opcode, a, b),
            Lt => self.less(a, b),
            Eq => self.equal(a, b),
            IsZero => self.opposite(a),
            And => self.mask(a, b),
            Or | Xor => self.combine(opcode, a, b),
            Shl | Shr => self.shift(opcode, a, b),
            Byte => self.byte(a, b),
            Not => self.operands(a, Not).map(|(inner, _)| inner),
            _ => None,
        }
    }

    /// What follows from how the operands relate, beyond their own ranges.
    pub fn related_range(&self, opcode: Opcode, a: Value, b: Value) -> Range {
        let max = self.facts.range(a).max;
        match (opcode, self.facts.definition(b)) {
            (Sub, Some((Mod, same, Const(divisor)))) if same == a && !divisor.is_zero() => {
                Range::up_to(max - max % divisor)
            }
            (Sub, _) if self.at_most(b, a) => {
                Range::up_to(max.saturating_sub(self.facts.range(b).min))
            }
            _ => Range::ANY,
        }
    }

    fn operands(&self, value: Value, opcode: Opcode) -> Option<(Value, Value)> {
        let (actual, a, b) = self.facts.definition(value)?;
        (actual == opcode).then_some((a, b))
    }

    /// The parts of `inner op constant`.
    fn with_constant(&self, value: Value, opcode: Opcode) -> Option<(Value, U256)> {
        let (inner, constant) = self.operands(value, opcode)?;
        Some((inner, constant.constant()?))
    }

    /// The parts of a shift by a constant.
    fn shifted(&self, value: Value, opcode: Opcode) -> Option<(usize, Value)> {
        let (by, inner) = self.operands(value, opcode)?;
        Some((amount(by.constant()?), inner))
    }

    fn possible(&self, value: Value) -> U256 {
        self.facts.range(value).possible
    }

    fn not(&mut self, condition: Value) -> Value {
        self.compute(IsZero, condition, Value::ZERO)
    }

    /// Whether `low <= high` follows from how they were computed, or from an earlier check.
    fn at_most(&self, low: Value, high: Value) -> bool {
        let fits = |a, b| self.facts.range(a).max.checked_add(self.facts.range(b).max);
        let shrunk = match self.facts.definition(low) {
            Some((And, a, b)) => a == high || b == high,
            Some((Div | Mod, a, _) | (Shr, _, a)) => a == high,
            _ => false,
        };
        let grown = self.operands(high, Add);
        low == high
            || shrunk
            || grown.is_some_and(|(a, b)| (a == low || b == low) && fits(a, b).is_some())
            || self.facts.holds(Lt, low, high) == Some(true)
            || self.facts.holds(Lt, high, low) == Some(false)
    }

    fn sum(&mut self, opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        if let (Add, Some((Const(first), rest)), Const(more)) = (opcode, self.operands(a, Sub), b) {
            return Some(self.compute(Sub, first.wrapping_add(more).into(), rest));
        }
        if let (Sub, Const(first), Some((rest, less))) = (opcode, a, self.with_constant(b, Add)) {
            return Some(self.compute(Sub, first.wrapping_sub(less).into(), rest));
        }
        if let (Sub, Some((base, more)), Some((same, less))) = (
            opcode,
            self.with_constant(a, Add),
            self.with_constant(b, Add),
        ) && base == same
        {
            return Some(more.wrapping_sub(less).into());
        }
        if let (Sub, Some((same, less))) = (opcode, self.with_constant(b, Add))
            && same == a
        {
            return Some(less.wrapping_neg().into());
        }
        if opcode == Add
            && let Some(sum) = self.beside_earlier_sum(a, b)
        {
            return Some(sum);
        }
        let inner = self.operands(a, Add);
        match (opcode, inner, b) {
            (Sub, _, _) if a == b => Some(Value::ZERO),
            (Sub, Some((rest, same) | (same, rest)), _) if same == b => Some(rest),
            (Sub, _, Const(word)) => Some(self.compute(Add, a, word.wrapping_neg().into())),
            // The counter would have to be kept beside its next value.
            (_, Some((rest, Const(step))), _) if step.bit(255) && self.counters.contains(&rest) => {
                None
            }
            (_, Some((rest, fixed)), Const(_) | Value::Symbol(..)) if fixed.temp().is_none() => {
                let total = Value::fold(opcode, fixed, b)?;
                Some(self.compute(Add, rest, total))
            }
            _ => None,
        }
    }

    /// `base + (index + 1)`, where `base + index` is at hand, as for the next element.
    fn beside_earlier_sum(&mut self, a: Value, b: Value) -> Option<Value> {
        let (earlier, offset) = [(a, b), (b, a)].into_iter().find_map(|(base, moved)| {
            let (index, offset) = self
                .with_constant(moved, Add)
                .filter(|_| base.temp().is_some())?;
            let sum = (Op::Evm(Add), base.min(index), base.max(index));
            Some((self.facts.find(&sum)?, offset))
        })?;
        Some(self.compute(Add, Value::Temp(earlier), offset.into()))
    }

    /// A byte of the calldata is taken from a word that is at hand, if it lies in that too.
    fn byte(&mut self, a: Value, b: Value) -> Option<Value> {
        let (base, offset) = self.with_constant(self.operands(b, CallDataLoad)?.0, Add)?;
        let position = offset.checked_add(a.constant()?)?;
        self.facts.range(base).max.checked_add(offset)?;
        let earlier = self
            .facts
            .find(&(Op::Evm(CallDataLoad), base, Value::ZERO))?;
        (position < U256::from(32))
            .then(|| self.compute(Byte, position.into(), Value::Temp(earlier)))
    }

    fn product(&mut self, opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        let (left, right) = (self.facts.range(a), self.facts.range(b));
        if opcode == Mod && left.max < right.min {
            return Some(a);
        }
        if opcode == Mul && self.possible(b) == U256::ONE && self.condition(b) == a {
            return Some(a);
        }
        // The overflow check of a product that fits, by a factor that is not zero.
        if let (Div, Some((x, y))) = (opcode, self.operands(a, Mul))
            && let Some(rest) = [(x, y), (y, x)].iter().find(|it| it.1 == b).map(|it| it.0)
            && !right.min.is_zero()
            && self.facts.range(rest).max.checked_mul(right.max).is_some()
        {
            return Some(rest);
        }
        let power = b.constant().filter(|word| word.is_power_of_two())?;
        Some(match opcode {
            Mul => self.compute(Shl, power.trailing_zeros().into(), a),
            Div => self.compute(Shr, power.trailing_zeros().into(), a),
            _ => self.compute(And, a, (power - U256::ONE).into()),
        })
    }

    fn signed(&mut self, opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        let width = |value| self.facts.range(value).max.bit_len();
        let unsigned = match opcode {
            SignExtend => {
                let last = a.small()?;
                let extended = self
                    .shifted(b, SignExtend)
                    .is_some_and(|(by, _)| by <= last);
                return (extended || width(b) < 8 * (last + 1)).then_some(b);
            }
            SDiv => Div,
            SMod => Mod,
            SLt => Lt,
            _ => Shr,
        };
        (width(a) < 256 && width(b) < 256).then(|| self.compute(unsigned, a, b))
    }

    fn less(&mut self, a: Value, b: Value) -> Option<Value> {
        if self.at_most(b, a) {
            return Some(Value::ZERO);
        }
        if let Some([x, y]) = self.without_common_term(a, b) {
            return Some(self.compute(Lt, x, y));
        }
        match (a, b) {
            (_, Value::ONE) => Some(self.not(a)),
            (Value::ZERO, _) => {
                let zero = self.not(b);
                Some(self.not(zero))
            }
            // A large power of two is cheaper to test for than to push.
            (Const(limit), _) if limit.bit_len() > 16 && limit == ones(limit.bit_len()) => {
                let excess = self.compute(Shr, limit.bit_len().into(), b);
                let fits = self.not(excess);
                Some(self.not(fits))
            }
            _ => None,
        }
    }

    /// `x` and a constant, from `base + x` and `base + constant`, if neither sum wraps around.
    fn without_common_term(&self, a: Value, b: Value) -> Option<[Value; 2]> {
        let ((base, constant), (p, q)) = (self.with_constant(b, Add)?, self.operands(a, Add)?);
        let x = [(p, q), (q, p)].into_iter().find(|it| it.0 == base)?.1;
        let most = self.facts.range(x).max.max(constant);
        self.facts.range(base).max.checked_add(most)?;
        Some([x, constant.into()])
    }

    fn equal(&mut self, a: Value, b: Value) -> Option<Value> {
        match b {
            _ if a == b => Some(Value::ONE),
            Value::ZERO => Some(self.not(a)),
            Value::ONE if self.possible(a) == U256::ONE => Some(a),
            Const(U256::MAX) => {
                let inverted = self.compute(Not, a, Value::ZERO);
                Some(self.not(inverted))
            }
            _ => None,
        }
    }

    fn opposite(&mut self, a: Value) -> Option<Value> {
        match self.facts.definition(a)? {
            (IsZero, inner, _) if self.possible(inner) == U256::ONE => Some(inner),
            (IsZero | Mul, ..) if self.condition(a) != a => Some(self.not(self.condition(a))),
            (Lt, x, Const(bound)) => Some(self.compute(Lt, (bound - U256::ONE).into(), x)),
            (Lt, Const(bound), x) => Some(self.compute(Lt, x, (bound + U256::ONE).into())),
            _ => None,
        }
    }

    /// A value that is already computed and has the same bits as `value` within `mask`.
    fn source_of(&self, mut value: Value, mask: U256) -> Value {
        let misses = |value| (self.possible(value) & mask).is_zero();
        for _ in 0..MAX_STEPS {
            value = match self.facts.definition(value) {
                Some((Or | Xor, rest, other) | (Or | Xor, other, rest)) if misses(other) => rest,
                Some((And, rest, Const(kept))) if mask & kept == mask => rest,
                Some((SignExtend, Const(last), rest)) if mask <= ones(8 * amount(last) + 8) => rest,
                _ => break,
            };
        }
        value
    }

    fn mask(&mut self, a: Value, b: Value) -> Option<Value> {
        let Const(mask) = b else {
            return (a == b).then_some(a);
        };
        let (range, source) = (self.facts.range(a), self.source_of(a, mask));
        if range.possible & mask == range.possible {
            return Some(a);
        }
        if source != a {
            return Some(self.compute(And, source, b));
        }
        match self.facts.definition(a) {
            Some((And, rest, Const(other))) => {
                return Some(self.compute(And, rest, (mask & other).into()));
            }
            Some((Shr, Const(by), inner)) => {
                let source = self.source_of(inner, mask << amount(by));
                if source != inner {
                    let shifted = self.compute(Shr, by.into(), source);
                    return Some(self.compute(And, shifted, b));
                }
            }
            // The low bits of a sum depend only on those of its operands.
            Some((opcode @ (Add | Sub), x, y)) if mask == ones(mask.bit_len()) => {
                let bare = [x, y].map(|value| match self.with_constant(value, And) {
                    Some((rest, kept)) if kept & mask == mask && mask.bit_len() > 32 => rest,
                    _ => value,
                });
                if bare != [x, y] {
                    let sum = self.compute(opcode, bare[0], bare[1]);
                    return Some(self.compute(And, sum, b));
                }
            }
            // Two stores to one slot then need a single mask.
            Some((Or, rest, other) | (Or, other, rest))
                if self.possible(other) & !mask == U256::ZERO && self.is_update(rest) =>
            {
                let masked = self.compute(And, rest, b);
                return Some(self.compute(Or, masked, other));
            }
            _ => {}
        }
        // Bits that a guard has just tested can be flipped instead.
        if range.known() | mask == U256::MAX && mask.bit(255) {
            return Some(self.compute(Xor, a, (range.set & !mask).into()));
        }
        let needed = mask & ones(range.possible.bit_len());
        (push_cost(needed, self.costs) < push_cost(mask, self.costs))
            .then(|| self.compute(And, a, needed.into()))
    }

    /// Whether a value is a word with some bits cleared, and perhaps others put in.
    fn is_update(&self, value: Value) -> bool {
        matches!(
            self.facts.definition(value),
            Some((And, _, Const(_)) | (Or, ..))
        )
    }

    fn combine(&mut self, opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        if a == b {
            return Some(if opcode == Or { a } else { Value::ZERO });
        }
        let Const(word) = b else {
            // Constants go outwards, where they meet.
            let (rest, word) = self.with_constant(a, opcode)?;
            let joined = self.compute(opcode, rest, b);
            return Some(self.compute(opcode, joined, word.into()));
        };
        if let Some((rest, other)) = self.with_constant(a, opcode) {
            let total = Value::fold(opcode, other.into(), b)?;
            return Some(self.compute(opcode, rest, total));
        }
        // Bits that are about to be set need not be cleared first.
        if let (Or, Some((rest, kept))) = (opcode, self.with_constant(a, And))
            && (self.possible(rest) & !(kept | word)).is_zero()
        {
            return Some(self.compute(Or, rest, b));
        }
        let flips = self.with_constant(a, Xor).is_some() && (self.possible(a) & word).is_zero();
        match opcode {
            Or if flips => Some(self.compute(Xor, a, b)),
            Xor if word == U256::MAX => Some(self.compute(Not, a, Value::ZERO)),
            _ => None,
        }
    }

    fn shift(&mut self, opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        let by = amount(a.constant()?);
        if let Some((earlier, inner)) = self.shifted(b, opcode) {
            return Some(self.compute(opcode, (earlier + by).into(), inner));
        }
        let (reverse, lost) = match opcode {
            Shl => (Shr, ones(by)),
            _ => (Shl, !ones(256 - by)),
        };
        if let Some((earlier, inner)) = self.shifted(b, reverse)
            && earlier == by
            && (self.possible(inner) & lost).is_zero()
        {
            return Some(inner);
        }
        let source = self.source_of(b, !ones(by));
        (opcode == Shr && source != b).then(|| self.compute(Shr, a, source))
    }
}
