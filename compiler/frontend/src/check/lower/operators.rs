//! Binary operators and assignment.

use super::Lower;
use super::flatten::{deliver, discard, effect};
use super::operands::Located;
use super::overflow::{may_overflow, remainder_check};
use super::snippets::{equality, project, within_range};
use crate::check::thir::{Assignee, Node, Range};
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Block, Expr, IntType, Stmt, Value, negate};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    pub(super) fn binary(&mut self, op: BinaryOp, node: &Node, right: &Node) -> Expr {
        let (left, right) = (self.expr(node), self.expr(right));
        if op == BinaryOp::Shl {
            self.require_same_shift(node, &left, &right);
        }
        match op {
            BinaryOp::Eq => self.equal(left, right),
            BinaryOp::Ne if right.ty.has_variants() => negate(self.equal(left, right)),
            BinaryOp::Ne => equality(op, left, right),
            _ if op.is_comparison() => self.compare(op, left, right),
            BinaryOp::Rem if may_overflow(&right) && !self.is_spec() => {
                let mut out = Vec::new();
                let [a, b] =
                    [left, right].map(|it| self.locals.repeatable("operand", it, &mut out));
                out.extend(remainder_check(&a, &b));
                Expr::block(out, Expr::binary(op, a, b))
            }
            _ => Expr::binary(op, left, right),
        }
    }

    /// `place op= right`.
    pub(super) fn update(
        &mut self,
        op: BinaryOp,
        at: &dyn Spanned,
        place: &Node,
        right: &Node,
    ) -> Option<Expr> {
        let (mut target, value) = (self.writable(place)?, self.expr(right));
        if op == BinaryOp::Shl {
            self.require_same_shift(
                place,
                &Expr::read(target.place.clone(), target.ty.clone()),
                &value,
            );
        }
        // A type that is a default stands for one of Rust's own.
        let mut out = match target.ty.is_primitive() || self.types.defaulted.contains_key(&place.id)
        {
            true => Vec::new(),
            false => self.before_overloaded_update((at, right), &mut target, &value),
        };
        let mut value = self.before_target(value, target.setup, &mut out);
        if op == BinaryOp::Rem && may_overflow(&value) && !self.is_spec() {
            value = self.locals.repeatable("operand", value, &mut out);
            target.place = self.locals.pin(target.place, &mut out);
            out.extend(remainder_check(
                &Expr::read(target.place.clone(), target.ty),
                &value,
            ));
        }
        out.push(Stmt::Update(target.place, op, value));
        Some(effect(out))
    }

    /// Refuses a `<<` on what is an `i32` to Rust and has 256 bits here, if the results can differ.
    fn require_same_shift(&mut self, node: &Node, left: &Expr, amount: &Expr) {
        if left.ty.is_primitive() || self.types.defaulted.get(&node.id) != Some(&true) {
            return;
        }
        let shifted = Expr::binary(BinaryOp::Shl, left.clone(), amount.clone());
        let is_same = match [amount, &shifted].map(|it| self.checker.evaluate(it)) {
            // Rust has no result there.
            [Ok(Value::Word(amount)), _] if amount >= U256::from(IntType::I32.bits) => true,
            [_, Ok(Value::Word(result))] => IntType::I32.wrap(result) == result,
            _ => false,
        };
        if !is_same {
            let message = "this shift depends on the width of an integer that nothing gives a type";
            self.error(
                &node.span,
                message,
                "state its type, as in `1u64` or `U256::ONE`",
            );
        }
    }

    pub(super) fn assign(
        &mut self,
        assignee: &Assignee,
        value: Expr,
        out: &mut Block,
    ) -> Option<()> {
        match assignee {
            Assignee::Nothing => discard(value, out),
            Assignee::Parts(parts) => {
                let whole = self.locals.repeatable("value", value, out);
                for (position, part) in parts.iter().enumerate() {
                    if let Some(part) = part {
                        self.assign(part, project(&whole, position), out)?;
                    }
                }
            }
            Assignee::Place(target) => {
                let Located { setup, place, .. } = self.writable(target)?;
                if place.path.is_empty() && setup.is_empty() {
                    deliver(value, out, &mut |value, out| {
                        out.push(Stmt::Assign(place.clone(), value))
                    });
                } else {
                    let value = self.before_target(value, setup, out);
                    out.push(Stmt::Assign(place, value));
                }
            }
        }
        Some(())
    }

    pub(super) fn range_contains(&mut self, range: &Range, item: &Node) -> Expr {
        let mut out = Vec::new();
        let mut operand = |node: &Node| {
            let value = self.expr(node);
            self.locals.repeatable("operand", value, &mut out)
        };
        let [start, end] = [&range.start, &range.end].map(|it| it.as_deref().map(&mut operand));
        let condition = within_range(&operand(item), start, end, range.is_closed);
        Expr::block(out, condition.unwrap_or_else(|| Expr::bool(true)))
    }
}
