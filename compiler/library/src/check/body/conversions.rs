//! `as`, and the conversions that lose nothing.

use super::inference::Ty;
use super::{Body, Typed};
use crate::ir::{Expr, Type, fold_cast};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn cast(&mut self, cast: &syn::ExprCast) -> Option<Typed> {
        let value = self.expr(&cast.expr);
        let target = match &*cast.ty {
            // Clients need `[T; N as usize]`, so constants may say it too.
            syn::Type::Path(path) if path.path.is_ident("usize") && self.signature.is_none() => {
                Ty::Known(Type::U256)
            }
            written => self.annotation(written),
        };
        let help = "`as` converts integers, `bool` and enums to integers, and `U256` to and from \
                    `B256` and `Address`";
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
        let from = self
            .inference
            .known(&value.ty)
            .filter(|_| self.inference.known(&target).is_some());
        let is_fitting_literal = value
            .expr
            .as_word()
            .zip(to.as_int())
            .is_some_and(|(word, int)| value.expr.ty == Type::U256 && word <= int.max());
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
        let expr = match value.expr.as_word() {
            Some(word) => Expr::word(fold_cast(word, &to), to),
            None => value.expr.cast(to),
        };
        Typed { expr, ty: target }
    }
}

fn can_cast(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(_) | Type::Bool | Type::Enum(_), Type::Int(_)) => true,
        (Type::B256 | Type::Address, number) | (number, Type::B256 | Type::Address) => {
            *number == Type::U256
        }
        _ => false,
    }
}

fn is_lossless(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(from), Type::Int(to)) => to.bits > from.bits && (to.signed || !from.signed),
        (Type::Bool, Type::Int(_)) | (Type::String, Type::Bytes) => true,
        (Type::B256, number) | (number, Type::B256) => *number == Type::U256,
        _ => false,
    }
}
