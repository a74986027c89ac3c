//! The demands that code makes on types, and the errors when they are not met.

use super::inference::{Class, Ty};
use super::{Body, Typed};
use crate::ir::{Expr, ExprKind, Type};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn expect(&mut self, written: &syn::Expr, ty: &Ty) -> Expr {
        let value = self.expr(written);
        self.unify(written, ty, &value.ty);
        value.expr
    }

    pub(super) fn integer(&mut self, written: &syn::Expr) -> Typed {
        let value = self.expr(written);
        self.require_integer(written, &value.ty);
        value
    }

    /// An index, shift amount or exponent.
    pub(super) fn unsigned(&mut self, written: &syn::Expr) -> Expr {
        let value = self.integer(written);
        if let Some(Type::Int(int)) = self.inference.known(&value.ty)
            && int.signed
        {
            let message = format!("expected an unsigned integer, found `{int}`");
            self.error(written, message, "convert it with `as U256`");
        }
        value.expr
    }

    pub(super) fn require_integer(&mut self, at: &dyn Spanned, ty: &Ty) {
        if !self.inference.narrow(ty, Class::Integer) {
            let message = format!(
                "expected an integer, found `{}`",
                self.inference.describe(ty)
            );
            self.error(
                at,
                message,
                "`as` converts a `bool`, an enum, a `B256` or an `Address`",
            );
        }
    }

    pub(super) fn unify(&mut self, at: &dyn Spanned, expected: &Ty, found: &Ty) {
        if self.inference.unify(expected, found) {
            return;
        }
        let (wanted, given) = (
            self.inference.describe(expected),
            self.inference.describe(found),
        );
        let help = match (wanted.as_str(), given.as_str()) {
            _ if self.inference.is_integer(expected) && self.inference.is_integer(found) => {
                format!("integers do not convert by themselves: write `as {wanted}`")
            }
            ("()", _) => "end the statement with `;`, or use its value".into(),
            (_, "()") => {
                format!("every path needs to end in a value of type `{wanted}`, without `;`")
            }
            ("bool", _) => "write a comparison, such as `x != 0`".into(),
            ("Address" | "B256", "{integer}") => {
                format!("write `{wanted}::ZERO`, or convert a `U256` with `as {wanted}`")
            }
            (_, "{integer}") if wanted.starts_with("FixedBytes") => {
                "write `fixed_bytes!(\"0x..\")`".into()
            }
            ("Bytes", "String") => "write a `b\"..\"` literal, or call `.as_bytes()`".into(),
            _ => format!("write a value of type `{wanted}` here"),
        };
        self.error(at, format!("expected `{wanted}`, found `{given}`"), help);
    }

    /// A type that the context is to decide.
    pub(super) fn fresh(&mut self, at: &dyn Spanned, class: Class) -> Ty {
        self.inference
            .fresh(class)
            .unwrap_or_else(|| self.needs_annotation(at))
    }

    pub(super) fn needs_annotation(&mut self, at: &dyn Spanned) -> Ty {
        let help = "annotate it, as in `let name: Type = ..`";
        self.error(at, "the type of this cannot be inferred", help);
        self.inference.taint()
    }

    /// Reports that a value of type `ty` does not allow something, unless `ty` itself is at fault.
    pub(super) fn refuse<T>(
        &mut self,
        at: &dyn Spanned,
        ty: &Ty,
        problem: &str,
        help: &str,
    ) -> Option<T> {
        match self.inference.open(ty) {
            Ty::Error => {}
            Ty::Variable(_) if !self.inference.is_integer(ty) => drop(self.needs_annotation(at)),
            _ => self.error(
                at,
                format!("`{}` {problem}", self.inference.describe(ty)),
                help,
            ),
        }
        None
    }

    /// Checks a type that an expression has put together from others.
    pub(super) fn composite(&mut self, at: &dyn Spanned, ty: Ty) -> Ty {
        let has_interface = match self.inference.open(&ty) {
            Ty::Array(part, _) | Ty::Vec(part) => matches!(*part, Ty::Interface(_)),
            Ty::Tuple(parts) => parts.iter().any(|part| matches!(part, Ty::Interface(_))),
            _ => false,
        };
        let checked = match self.inference.known(&ty) {
            _ if has_interface => {
                self.fail(at, "an interface cannot be stored", "keep its `Address`")
            }
            None if self.inference.is_solved() && !self.inference.is_tainted() => {
                return self.needs_annotation(at);
            }
            None => return ty,
            Some(known) => self.checker.within_limits(self.scope, at, known),
        };
        match checked {
            Some(known) if !known.is_unit() && known.contains(&Type::is_unit) => {
                self.error(at, "`()` cannot be stored or passed", "leave it out");
                self.inference.taint()
            }
            Some(known) => Ty::Known(known),
            None => self.inference.taint(),
        }
    }

    /// The IR's type. During the first walk it may be a stand-in.
    pub(super) fn lower(&self, ty: &Ty) -> Type {
        match ty {
            Ty::Interface(_) => Type::Address,
            _ => self.inference.known(ty).unwrap_or(Type::U256),
        }
    }

    pub(super) fn typed(&self, kind: ExprKind, ty: Ty) -> Typed {
        Typed {
            expr: Expr::new(kind, self.lower(&ty)),
            ty,
        }
    }

    pub(super) fn zero(&self, ty: Ty) -> Typed {
        Typed {
            expr: Expr::zero(self.lower(&ty)),
            ty,
        }
    }

    /// Stands in for an expression whose error is reported.
    pub(super) fn erroneous(&mut self) -> Typed {
        let ty = self.inference.taint();
        self.zero(ty)
    }

    pub(super) fn annotation(&mut self, written: &syn::Type) -> Ty {
        let ty = match written {
            syn::Type::Reference(_) => self.checker.parameter_type(self.scope, written),
            _ => self.checker.value_type(self.scope, written),
        };
        let Some(ty) = ty else {
            return self.inference.taint();
        };
        self.require_portable_if_shared(written, &ty);
        Ty::Known(ty)
    }
}
