//! Arithmetic and comparisons.

use super::Walker;
use super::state::{Computation, Definition, Symbol};
use super::values::{Usual, Values, natural};
use crate::analysis::range::{Number, Range, number, word};
use prisma_ir::{BinaryOp, Expr, Type, fold_binary};
use std::rc::Rc;

impl Walker<'_> {
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        [a, b]: [Symbol; 2],
        right: &Expr,
    ) -> Symbol {
        if op.is_comparison() {
            return self.comparison(op, a, b);
        }
        let is_harmless = self.is_harmless(op, ty, a, b);
        let result = self.arithmetic(op, ty, [a, b], is_harmless);
        self.prove(right, is_harmless.then_some(result));
        result
    }

    /// Whether an operation is sure neither to fail nor to wrap.
    pub(super) fn is_harmless(&self, op: BinaryOp, ty: &Type, left: Symbol, right: Symbol) -> bool {
        use BinaryOp::{Add, Div, Mul, Rem, Shl, Shr, Sub, WrappingAdd, WrappingMul, WrappingSub};
        let Some(int) = ty.as_int() else {
            return false;
        };
        let (a, b, all) = (self.values(left), self.values(right), Range::of_type(ty));
        let fits = || a.range().apply(op, b.range()).within(all);
        match op {
            Sub | WrappingSub if !int.signed => self.holds(BinaryOp::Le, right, left),
            Add | WrappingAdd if !int.signed => {
                fits() || self.cap(left, right).is_some_and(|it| it.within(all))
            }
            Add | Sub | Mul | WrappingAdd | WrappingSub | WrappingMul => fits(),
            Div | Rem => !b.zero && fits(),
            Shl | Shr => b.range().within(Range::up_to(u64::from(int.bits) - 1)) && fits(),
            _ => false,
        }
    }

    /// Whether a comparison follows from the values of its operands, or from earlier ones.
    pub(super) fn holds(&self, op: BinaryOp, left: Symbol, right: Symbol) -> bool {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt};
        let was = |op, left, right, holds: bool| {
            let symbol = self.table.compared(op, left, right);
            symbol.is_some_and(|it| self.values(it).only() == Some(natural(holds.into())))
        };
        let is_known = |(op, a, b)| was(op, a, b, true) || was(op.opposite(), a, b, false);
        let (a, b) = (self.values(left), self.values(right));
        if a.satisfying(op.opposite(), b).is_empty()
            || is_known((op, left, right))
            || is_known((op.mirrored(), right, left))
        {
            return true;
        }
        let (low, high) = match op {
            Lt | Le => (left, right),
            Gt | Ge => (right, left),
            _ => return op == Eq && left == right,
        };
        let low = self.table.form(low).offset(matches!(op, Lt | Gt).into());
        let high = self.table.form(high);
        // The ranges have said all there is to say of one symbol and a constant.
        low.is_some_and(|low| {
            low.terms.len() + high.terms.len() > 1
                && self.table.is_at_most(&self.state.facts, &low, &high)
        })
    }

    /// After `more <= cap - total`, the sum of `total` and `more` is at most `cap`.
    fn cap(&self, total: Symbol, more: Symbol) -> Option<Range> {
        self.state
            .computed
            .0
            .iter()
            .find_map(|&(computation, rest)| match computation {
                Computation::Exact(BinaryOp::Sub, cap, taken)
                    if taken == total && self.holds(BinaryOp::Le, more, rest) =>
                {
                    Some(self.values(cap).range().union(Range::ZERO))
                }
                _ => None,
            })
    }

    /// Goes on only where the comparison holds.
    pub(super) fn require(&mut self, op: BinaryOp, left: Symbol, right: Symbol) {
        let condition = self.table.comparison(op, left, right);
        self.assume(condition, &Values::within(Range::truth(true), Usual::Any));
    }

    pub(super) fn comparison(&mut self, op: BinaryOp, left: Symbol, right: Symbol) -> Symbol {
        self.note_threshold(op, left, right);
        self.note_threshold(op.mirrored(), right, left);
        match [op, op.opposite()]
            .into_iter()
            .find(|&it| self.holds(it, left, right))
        {
            Some(holding) => self.truth(holding == op),
            None => self.table.comparison(op, left, right),
        }
    }

    /// An operation that the code does not spell out.
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        left: Symbol,
        right: Symbol,
    ) -> Symbol {
        self.arithmetic(op, ty, [left, right], false)
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        [left, right]: [Symbol; 2],
        is_harmless: bool,
    ) -> Symbol {
        use BinaryOp::{
            Add, Div, Le, Mul, Ne, Rem, Shl, Shr, Sub, WrappingAdd, WrappingMul, WrappingSub,
        };
        if let (Some(a), Some(b)) = (self.values(left).only(), self.values(right).only()) {
            let result = fold_binary(op, ty, word(a), word(b));
            self.state.is_dead |= result.is_err();
            return self.table.constant(number(result.unwrap_or_default(), ty));
        }
        let bits = match ty {
            Type::Int(int) => usize::from(int.bits),
            Type::Bool => 1,
            _ => return self.table.fresh(Values::any(ty)),
        };
        if let (BinaryOp::BitAnd, Some(mask)) = (op, self.values(right).only())
            && (mask & (mask + Number::ONE)).is_zero()
            && self
                .values(left)
                .range()
                .within(Range::ZERO.union(Range::point(mask.max(Number::ZERO))))
        {
            return left;
        }
        let op = match (op, is_harmless) {
            (WrappingAdd, true) => Add,
            (WrappingSub, true) => Sub,
            (WrappingMul, true) => Mul,
            _ => op,
        };
        // Control goes on only if the check has passed.
        let passed = match op {
            _ if is_harmless => None,
            Sub if ty.is_unsigned() => Some((Le, left)),
            Div | Rem => Some((Ne, self.truth(false))),
            Shl | Shr => Some((Le, self.table.constant(natural(bits - 1)))),
            _ => None,
        };
        if let Some((comparison, bound)) = passed {
            self.require(comparison, right, bound);
        }
        let (a, b) = (self.values(left), self.values(right));
        let has_signs = a.can_be_negative() || b.can_be_negative();
        let (mut values, is_exact) = a.apply(op, b, ty);
        if let (Add, true) = (op, ty.is_unsigned())
            && let Some(cap) = self.cap(left, right)
        {
            values = values.meet(&Values::within(cap, Usual::Any));
        }
        if op == Sub && !has_signs && values.zero && self.holds(BinaryOp::Lt, right, left) {
            values.zero = false;
        }
        self.state.is_dead |= values.is_empty();
        if !is_exact {
            return self.table.fresh(values);
        }
        let computation = Computation::Exact(op, left, right);
        if let Some(&symbol) = self.state.computed.get(&computation) {
            self.assume(symbol, &values);
            return symbol;
        }
        let definition = Definition::Exact(op, left, right);
        let symbol = self.table.define(Rc::new(values), definition);
        if !has_signs {
            self.table.add_laws(symbol, op, left, right);
        }
        self.state.computed.set(computation, symbol);
        symbol
    }

    /// A number that is compared with a bound beyond it is likely to grow up to that bound.
    fn note_threshold(&mut self, op: BinaryOp, symbol: Symbol, bound: Symbol) {
        use BinaryOp::{Ge, Gt, Le, Lt};
        let (ours, bound) = (self.values(symbol).range(), self.values(bound).range());
        if matches!(self.table.nodes[symbol].definition, Definition::Constant(_)) {
            return;
        }
        if ours.high < bound.high {
            let stop = bound.high + natural(matches!(op, Le | Gt).into());
            self.cells.thresholds.extend([stop - Number::ONE, stop]);
        } else if ours.low > bound.low && bound.low.is_negative() {
            let stop = bound.low - natural(matches!(op, Ge | Lt).into());
            self.cells.thresholds.extend([stop + Number::ONE, stop]);
        }
    }
}
