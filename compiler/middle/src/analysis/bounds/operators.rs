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
        let is_harmless = self.is_harmless(op, ty, a, b);
        let result = self.binary(op, ty, a, b);
        if !op.is_comparison() {
            self.prove(right, is_harmless.then_some(result));
        }
        result
    }

    /// Whether a sum, difference or product is sure to fit its type.
    pub(super) fn is_harmless(&self, op: BinaryOp, ty: &Type, left: Symbol, right: Symbol) -> bool {
        use BinaryOp::{Add, Mul, Sub, WrappingAdd, WrappingMul, WrappingSub};
        let (a, b) = (self.values(left).range(), self.values(right).range());
        match op {
            Sub | WrappingSub if ty.is_unsigned() => self.holds(BinaryOp::Le, right, left),
            Add | WrappingAdd
                if ty.is_unsigned()
                    && self
                        .cap(left, right)
                        .is_some_and(|it| it.within(Range::of_type(ty))) =>
            {
                true
            }
            Add | Sub | Mul | WrappingAdd | WrappingSub | WrappingMul => {
                a.apply(op, b).within(Range::of_type(ty))
            }
            _ => false,
        }
    }

    /// Whether a comparison follows from the values of its operands, or from an earlier one.
    pub(super) fn holds(&self, op: BinaryOp, left: Symbol, right: Symbol) -> bool {
        let was = |op, left, right, holds: bool| {
            let symbol = self
                .state
                .computed
                .get(&Computation::Exact(op, left, right));
            symbol.is_some_and(|&it| self.values(it).only() == Some(natural(holds.into())))
        };
        let is_known = |op: BinaryOp| {
            [(op, left, right), (op.mirrored(), right, left)]
                .into_iter()
                .any(|(op, a, b)| was(op, a, b, true) || was(op.opposite(), a, b, false))
        };
        self.values(left)
            .satisfying(op.opposite(), self.values(right))
            .is_empty()
            || is_known(op)
            || op == BinaryOp::Le && is_known(BinaryOp::Lt)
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
        let condition = self.comparison(op, left, right);
        self.assume(condition, &Values::within(Range::truth(true), Usual::Any));
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        left: Symbol,
        right: Symbol,
    ) -> Symbol {
        if op.is_comparison() {
            self.note_threshold(op, left, right);
            self.note_threshold(op.mirrored(), right, left);
            let has_order = ty.as_int().is_some() || matches!(op, BinaryOp::Eq | BinaryOp::Ne);
            return match has_order || matches!(ty, Type::Enum(_)) {
                true => self.comparison(op, left, right),
                false => self.table.fresh(Values::any(&Type::Bool)),
            };
        }
        if ty.as_int().is_none() && *ty != Type::Bool {
            return self.table.fresh(Values::any(ty));
        }
        let (a, b) = (self.values(left), self.values(right));
        if let (Some(a), Some(b)) = (a.only(), b.only()) {
            let result = fold_binary(op, ty, word(a), word(b));
            self.state.is_dead |= result.is_err();
            return self.table.constant(number(result.unwrap_or_default(), ty));
        }
        let op = match op {
            _ if !self.is_harmless(op, ty, left, right) => op,
            BinaryOp::WrappingAdd => BinaryOp::Add,
            BinaryOp::WrappingSub => BinaryOp::Sub,
            BinaryOp::WrappingMul => BinaryOp::Mul,
            same => same,
        };
        let (mut values, is_exact) = a.apply(op, b, ty);
        if let (BinaryOp::Add, true, Some(cap)) = (op, ty.is_unsigned(), self.cap(left, right)) {
            values = values.meet(&Values::within(cap, Usual::Any));
        }
        self.state.is_dead |= values.is_empty();
        // Bits that a shift moves out are lost, so it is another operation in each type.
        if !is_exact || op == BinaryOp::Shl {
            return self.table.fresh(values);
        }
        let computation = Computation::Exact(op, left, right);
        if let Some(&symbol) = self.state.computed.get(&computation) {
            self.assume(symbol, &values);
            return symbol;
        }
        let symbol = self
            .table
            .define(Rc::new(values), Definition::Exact(op, left, right));
        self.state.computed.set(computation, symbol);
        symbol
    }

    fn comparison(&mut self, op: BinaryOp, left: Symbol, right: Symbol) -> Symbol {
        let (a, b) = (self.values(left), self.values(right));
        match [op, op.opposite()].map(|op| a.satisfying(op, b).is_empty()) {
            [true, _] => self.truth(false),
            [_, true] => self.truth(true),
            _ => {
                let values = Rc::new(Values::any(&Type::Bool));
                let symbol = self
                    .table
                    .define(values, Definition::Exact(op, left, right));
                // One with a constant is kept in the values of its other operand.
                let is_constant =
                    |it: Symbol| matches!(self.table.nodes[it].definition, Definition::Constant(_));
                if !is_constant(left) && !is_constant(right) {
                    self.state
                        .computed
                        .set(Computation::Exact(op, left, right), symbol);
                }
                symbol
            }
        }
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
