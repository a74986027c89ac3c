//! The order of values, as Rust derives it: `<` and the like, `cmp`, `min` and `max`.

use super::Lower;
use super::decision::Claim;
use super::snippets::{op, project};
use super::subject::Subject;
use super::variants::number_of;
use crate::check::thir::Node;
use alloy_primitives::I256;
use prisma_ir::{BinaryOp, EnumKind, Expr, Type};

impl Lower<'_, '_> {
    /// `left < right` and the like.
    pub(super) fn compare(&mut self, relation: BinaryOp, left: Expr, right: Expr) -> Expr {
        if left.ty.is_word() && !is_shuffled(&left.ty) {
            return Expr::binary(relation, left, right);
        }
        let mut out = Vec::new();
        let [left, right] = [left, right].map(|it| self.locals.repeatable("operand", it, &mut out));
        Expr::block(out, ordered(&left, relation, &right))
    }

    /// `cmp`, `min` or `max`.
    pub(super) fn order_method(&mut self, name: &str, left: Expr, right: Expr) -> Expr {
        let mut out = Vec::new();
        let [a, b] = [left, right].map(|it| self.locals.repeatable("operand", it, &mut out));
        let value = match name {
            "min" => Expr::choose(ordered(&a, BinaryOp::Lt, &b), a, b),
            "max" => Expr::choose(ordered(&a, BinaryOp::Gt, &b), a, b),
            _ => {
                let [above, from] =
                    [BinaryOp::Gt, BinaryOp::Ge].map(|it| ordered(&a, it, &b).cast(Type::U8));
                op(&above, BinaryOp::WrappingAdd, &from).cast(Type::ordering())
            }
        };
        Expr::block(out, value)
    }

    /// `Ordering::then` with its argument, or else `Ordering::reverse`.
    pub(super) fn ordering_method(&mut self, value: Expr, next: Option<&Node>) -> Expr {
        let Some(next) = next else {
            let mirrored = op(
                &Expr::number(2, Type::U8),
                BinaryOp::WrappingSub,
                &value.cast(Type::U8),
            );
            return mirrored.cast(Type::ordering());
        };
        let (mut out, next) = (Vec::new(), self.expr(next));
        let [first, next] = [value, next].map(|it| self.locals.repeatable("order", it, &mut out));
        Expr::block(out, Expr::choose(is_ordering(&first, "Equal"), next, first))
    }

    /// Whether a closure that compares two values gives this variant of `Ordering`.
    pub(super) fn compares_as(
        &mut self,
        closure: &Node,
        pair: [&Subject; 2],
        variant: &str,
    ) -> Expr {
        is_ordering(&self.apply(closure, &pair, Claim::Glance), variant)
    }
}

/// Compares two values that can be evaluated any number of times. The first words that differ
/// decide. That also holds for variants, as the fields of the others are zero on both sides.
pub fn ordered(left: &Expr, relation: BinaryOp, right: &Expr) -> Expr {
    let strict = match relation {
        BinaryOp::Lt | BinaryOp::Le => BinaryOp::Lt,
        _ => BinaryOp::Gt,
    };
    let mut pairs = ranks(left, right).into_iter().rev();
    let last = pairs
        .next()
        .map_or(Expr::bool(false), |(a, b)| op(&a, relation, &b));
    pairs.fold(last, |rest, (a, b)| {
        Expr::choose(op(&a, BinaryOp::Eq, &b), rest, op(&a, strict, &b))
    })
}

/// The words of two values, each pair ordered as Rust orders that part.
fn ranks(left: &Expr, right: &Expr) -> Vec<(Expr, Expr)> {
    let parts = match &left.ty {
        ty if is_shuffled(ty) => return vec![(number_of(left), number_of(right))],
        ty if ty.is_word() => return vec![(left.clone(), right.clone())],
        ty if ty.is_reverse() => return ranks(&project(right, 0), &project(left, 0)),
        Type::Array(_, length) => *length,
        ty => ty.members().len(),
    };
    (0..parts)
        .flat_map(|at| ranks(&project(left, at), &project(right, at)))
        .collect()
}

/// An enum whose numbers do not rise with its variants.
fn is_shuffled(ty: &Type) -> bool {
    matches!(ty, Type::Enum(def) if matches!(&def.kind,
        EnumKind::Numbered(numbers) if !numbers.is_sorted_by_key(|it| I256::from_raw(*it))))
}

fn is_ordering(order: &Expr, variant: &str) -> Expr {
    let position = ["Less", "Equal", "Greater"]
        .iter()
        .position(|it| *it == variant);
    let wanted = Expr::number(position.expect("`Ordering` has it"), Type::ordering());
    op(order, BinaryOp::Eq, &wanted)
}
