//! The order of values, as Rust derives it: `<` and the like, `cmp`, `min` and `max`.

use super::decisions::Claim;
use super::inference::Ty;
use super::snippets::{op, project};
use super::subjects::Subject;
use super::variants::number_of;
use super::{Body, Typed};
use alloy_primitives::I256;
use prisma_ir::{BinaryOp, EnumKind, Expr, Type};
use syn::spanned::Spanned;

pub const METHODS: &[&str] = &["cmp", "min", "max"];
pub const FUNCTIONS: [&str; 2] = ["cmp::min", "cmp::max"];
/// Of `std::cmp::Ordering`.
pub const ORDERING: &[&str] = &["reverse", "then"];

/// A comparison is written out word by word.
const MOST_WORDS: usize = 32;

impl Body<'_, '_> {
    /// `left < right` and the like.
    pub(super) fn compare(&mut self, relation: BinaryOp, left: Expr, right: Expr) -> Expr {
        if left.ty.is_word() && !is_shuffled(&left.ty) {
            return Expr::binary(relation, left, right);
        }
        let mut out = Vec::new();
        let [left, right] = [left, right].map(|it| self.locals.repeatable("operand", it, &mut out));
        Expr::block(out, ordered(&left, relation, &right))
    }

    /// One of [`METHODS`].
    pub(super) fn order_method(
        &mut self,
        at: &dyn Spanned,
        name: &str,
        left: Typed,
        right: Expr,
    ) -> Typed {
        self.require_order(at, &left.ty);
        let mut out = Vec::new();
        let [a, b] = [left.expr, right].map(|it| self.locals.repeatable("operand", it, &mut out));
        let (value, ty) = match name {
            "min" => (Expr::choose(ordered(&a, BinaryOp::Lt, &b), a, b), left.ty),
            "max" => (Expr::choose(ordered(&a, BinaryOp::Gt, &b), a, b), left.ty),
            _ => {
                let [above, from] =
                    [BinaryOp::Gt, BinaryOp::Ge].map(|it| ordered(&a, it, &b).cast(Type::U8));
                let position = op(&above, BinaryOp::WrappingAdd, &from);
                (position.cast(Type::ordering()), Ty::Known(Type::ordering()))
            }
        };
        Typed {
            expr: Expr::block(out, value),
            ty,
        }
    }

    /// One of [`FUNCTIONS`].
    pub(super) fn order_function(&mut self, call: &syn::ExprCall, name: &str) -> Option<Typed> {
        let [left, right] = self.exactly(&call.func, &call.args, "a, b")?;
        let left = self.expr(left);
        let right = self.expect_value(right, &left.ty);
        Some(self.order_method(&call.func, name.strip_prefix("cmp::")?, left, right))
    }

    /// One of [`ORDERING`].
    pub(super) fn ordering_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        value: Expr,
    ) -> Option<Expr> {
        if name == "reverse" {
            let [] = self.exactly(&call.method, &call.args, "")?;
            let mirrored = op(
                &Expr::number(2, Type::U8),
                BinaryOp::WrappingSub,
                &value.cast(Type::U8),
            );
            return Some(mirrored.cast(Type::ordering()));
        }
        let next = self
            .arguments(&call.method, &call.args, &[Type::ordering()])?
            .pop()?;
        let mut out = Vec::new();
        let [first, next] = [value, next].map(|it| self.locals.repeatable("order", it, &mut out));
        Some(Expr::block(
            out,
            Expr::choose(is_ordering(&first, "Equal"), next, first),
        ))
    }

    /// Whether a closure that compares two values gives this variant of `Ordering`.
    pub(super) fn compares_as(
        &mut self,
        closure: &syn::Expr,
        pair: [&Subject; 2],
        variant: &str,
    ) -> Expr {
        let order = self.apply(closure, &pair, Claim::Glance);
        self.unify(closure, &Ty::Known(Type::ordering()), &order.ty);
        is_ordering(&order.expr, variant)
    }

    pub(super) fn require_order(&mut self, at: &dyn Spanned, ty: &Ty) {
        self.require(at, ty, has_order, "has no order", "compare its parts");
        for name in ["Ord", "PartialOrd"] {
            self.require_derived(at, &self.lower(ty), name);
        }
    }
}

pub fn has_order(ty: &Type) -> bool {
    !ty.is_unit() && !ty.is_dynamic() && !ty.contains_map() && words(ty) <= MOST_WORDS
}

/// Compares two values that can be evaluated any number of times. The first words that differ
/// decide. That also holds for variants, as the fields of the others are zero on both sides.
pub fn ordered(left: &Expr, relation: BinaryOp, right: &Expr) -> Expr {
    let strict = match relation {
        BinaryOp::Lt | BinaryOp::Le => BinaryOp::Lt,
        _ => BinaryOp::Gt,
    };
    let mut pairs = ranks(left).into_iter().zip(ranks(right)).rev();
    let last = pairs
        .next()
        .map_or(Expr::bool(false), |(a, b)| op(&a, relation, &b));
    pairs.fold(last, |rest, (a, b)| {
        Expr::choose(op(&a, BinaryOp::Eq, &b), rest, op(&a, strict, &b))
    })
}

/// The words of a value, each ordered as Rust orders that part.
fn ranks(value: &Expr) -> Vec<Expr> {
    let parts: Vec<&Type> = match &value.ty {
        ty if is_shuffled(ty) => return vec![number_of(value)],
        ty if ty.is_word() || !has_order(ty) => return vec![value.clone()],
        Type::Array(element, length) => vec![element; *length],
        ty => ty.members(),
    };
    let parts = parts.into_iter().enumerate();
    parts
        .flat_map(|(at, ty)| ranks(&project(value, at, ty.clone())))
        .collect()
}

/// An enum whose numbers do not rise with its variants.
fn is_shuffled(ty: &Type) -> bool {
    matches!(ty, Type::Enum(def) if matches!(&def.kind,
        EnumKind::Numbered(numbers) if !numbers.is_sorted_by_key(|it| I256::from_raw(*it))))
}

fn words(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => length.saturating_mul(words(element)),
        _ => ty.members().into_iter().map(words).sum::<usize>().max(1),
    }
}

fn is_ordering(order: &Expr, variant: &str) -> Expr {
    let position = ["Less", "Equal", "Greater"]
        .iter()
        .position(|it| *it == variant);
    let wanted = Expr::number(position.expect("`Ordering` has it"), Type::ordering());
    op(order, BinaryOp::Eq, &wanted)
}
