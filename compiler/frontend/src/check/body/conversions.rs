//! `as`, and the conversions that lose nothing.

use super::fallback::Use;
use super::inference::Ty;
use super::{Body, Typed};
use crate::syntax::bare;
use prisma_ir::{BinaryOp, Expr, IntType, Type, fold_cast};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn cast(&mut self, cast: &syn::ExprCast) -> Option<Typed> {
        let value = self.expr(&cast.expr);
        let target = self.annotation(&cast.ty);
        // Rust gives the literal of `!0 as u64` that type, so it is no `i32`.
        if let syn::Expr::Unary(unary) = bare(&cast.expr)
            && let syn::Expr::Lit(_) = bare(&unary.expr)
        {
            self.inference.note(&value.ty, Use::Widened);
        }
        // A literal takes the width of the bytes that it becomes.
        if let Some(bytes @ Type::FixedBytes(_)) = self.inference.known(&target)
            && self.inference.is_integer(&value.ty)
            && self.inference.known(&value.ty).is_none()
        {
            self.inference
                .unify(&value.ty, &Ty::Known(number_of(&bytes)));
        }
        let help = "`as` converts integers, `bool` and enums to integers, `FixedBytes` to and from \
                    the unsigned type of their width, and `Address` to and from `U160` and `U256`";
        Some(self.convert(cast, value, target, can_cast, help))
    }

    /// `T::from(value)` and `value.into()`.
    pub(super) fn convert_exactly(&mut self, at: &dyn Spanned, value: Typed, target: Ty) -> Typed {
        let help = "`from` and `into` never lose a value; `as` converts between all integer types";
        self.convert(at, value, target, is_lossless, help)
    }

    fn convert(
        &mut self,
        at: &dyn Spanned,
        value: Typed,
        target: Ty,
        is_allowed: fn(&Type, &Type) -> bool,
        help: &str,
    ) -> Typed {
        let to = self.lower(&target);
        if !to.is_primitive() {
            self.inference.note(&value.ty, Use::Widened);
        }
        let from = self
            .inference
            .known(&value.ty)
            .filter(|_| self.inference.known(&target).is_some());
        let is_fitting_literal =
            value
                .expr
                .as_word()
                .zip(to.as_int())
                .is_some_and(|(word, int)| {
                    [Type::U256, Type::USIZE].contains(&value.expr.ty) && word <= int.max()
                });
        if matches!(value.ty, Ty::Interface(_))
            || from.is_some_and(|from| from != to && !is_allowed(&from, &to) && !is_fitting_literal)
        {
            self.refuse::<()>(
                at,
                &value.ty,
                &format!("cannot be converted to `{to}` this way"),
                help,
            );
        }
        let expr = match to {
            Type::Int(_) => converted(self.discriminant(value.expr), to),
            _ => converted(value.expr, to),
        };
        Typed { expr, ty: target }
    }
}

fn can_cast(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(_) | Type::Bool | Type::Enum(_), Type::Int(_)) => true,
        (Type::Address, &Type::U256) | (&Type::U256, Type::Address) => true,
        _ => has_same_bytes(from, to),
    }
}

fn is_lossless(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(from), Type::Int(to)) => to.bits > from.bits && (to.signed || !from.signed),
        (Type::Bool, Type::Int(_)) | (Type::String, Type::Bytes) => true,
        _ => has_same_bytes(from, to),
    }
}

/// The unsigned type with as many bytes as `FixedBytes` or an `Address`.
fn number_of(ty: &Type) -> Type {
    let bits = match ty {
        Type::FixedBytes(length) => 8 * u16::from(*length),
        Type::Address => 160,
        _ => return ty.clone(),
    };
    Type::Int(IntType::new(false, bits))
}

fn has_same_bytes(from: &Type, to: &Type) -> bool {
    number_of(from) == number_of(to)
}

/// `FixedBytes` lie at the other end of their word than a number does.
fn converted(value: Expr, to: Type) -> Expr {
    let (before, after) = (value.ty.padding(), to.padding());
    let shift = |op, value: Expr, bits| {
        Expr::binary(op, value.cast(Type::U256), Expr::number(bits, Type::U256))
    };
    match value.as_word() {
        Some(word) => Expr::word(fold_cast(word >> before << after, &to), to),
        None if value.ty == to => value,
        None if before > 0 => shift(BinaryOp::Shr, value, before).cast(to),
        None if after > 0 => shift(BinaryOp::Shl, value, after).cast(to),
        None if to == Type::Address => value.cast(Type::U256).cast(to),
        None => value.cast(to),
    }
}
