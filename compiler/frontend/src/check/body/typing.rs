//! The demands that code makes on types, and the errors when they are not met.

use super::fallback::Use;
use super::inference::{Class, Ty};
use super::{Body, Typed};
use crate::check::names::{Named, Namespace};
use crate::syntax::bare;
use prisma_ir::{Expr, ExprKind, Type};
use syn::spanned::Spanned;
use syn::visit::Visit;

impl Body<'_, '_> {
    /// Where the type is declared, a `&mut` reference can only be meant as its value.
    pub(super) fn expect(&mut self, written: &syn::Expr, ty: &Ty) -> Expr {
        if let Ty::Known(_) = ty {
            return self.expect_value(written, ty);
        }
        let value = self.expr(written);
        self.unify(written, ty, &value.ty);
        value.expr
    }

    pub(super) fn expect_value(&mut self, written: &syn::Expr, ty: &Ty) -> Expr {
        let value = self.wanting(Some(written), ty, |body| body.value(written));
        self.unify(written, ty, &value.ty);
        value.expr
    }

    pub(super) fn integer(&mut self, written: &syn::Expr) -> Typed {
        let value = self.expr(written);
        self.require_integer(written, &value.ty);
        value
    }

    /// An index, count, shift amount or exponent.
    pub(super) fn unsigned(&mut self, written: &syn::Expr, used: Option<Use>) -> Expr {
        let value = self.integer(written);
        // A literal shares its type with nothing.
        if let Some(used) = used.filter(|_| !matches!(bare(written), syn::Expr::Lit(_))) {
            self.inference.note(&value.ty, used);
        }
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
            _ if given == format!("Option<{wanted}>") || given.starts_with("Option<{") => {
                "take it out with `if let`, `unwrap()` or `unwrap_or(..)`".into()
            }
            _ if wanted.starts_with("Option<") && !given.starts_with("Option<") => {
                "write `Some(..)` or `None`".into()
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
        // What was refused might have decided it.
        if !self.inference.is_tainted() {
            self.error(at, "the type of this cannot be inferred", help);
        }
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
            Ty::Array(part, _) | Ty::Vec(part) | Ty::Option(part) => {
                matches!(*part, Ty::Interface(_))
            }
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

    /// A reference means its value. `_` leaves a part to inference.
    pub(super) fn annotation(&mut self, written: &syn::Type) -> Ty {
        if let Some(ty) = self.open_annotation(written) {
            return self.composite(written, ty);
        }
        let ty = match written {
            syn::Type::Reference(_) => self.checker.borrowed_type(self.scope, written),
            _ => self.checker.value_type(self.scope, written),
        };
        let Some(ty) = ty else {
            return self.inference.taint();
        };
        self.require_portable_if_shared(written, &ty);
        Ty::Known(ty)
    }

    /// `::<T>`.
    pub(super) fn type_argument(
        &mut self,
        list: &syn::AngleBracketedGenericArguments,
    ) -> Option<Ty> {
        match &list.args.iter().collect::<Vec<_>>()[..] {
            [syn::GenericArgument::Type(ty)] => Some(self.annotation(ty)),
            _ => self.fail(list, "this takes one type", "write `::<Type>`"),
        }
    }

    /// `None` unless the type has a `_` in it.
    fn open_annotation(&mut self, written: &syn::Type) -> Option<Ty> {
        let mut search = Blank(false);
        search.visit_type(written);
        Some(match search.0.then_some(written)? {
            syn::Type::Infer(_) => self.fresh(written, Class::Any),
            syn::Type::Paren(inner) => self.annotation(&inner.elem),
            syn::Type::Reference(inner) => self.annotation(&inner.elem),
            syn::Type::Tuple(tuple) => {
                Ty::Tuple(tuple.elems.iter().map(|it| self.annotation(it)).collect())
            }
            syn::Type::Array(array) => {
                let length = self.checker.array_length(self.scope, &array.len)?;
                Ty::Array(self.annotation(&array.elem).into(), length)
            }
            syn::Type::Path(syn::TypePath {
                path, qself: None, ..
            }) if let syn::PathArguments::AngleBracketed(list) =
                &path.segments.last()?.arguments =>
            {
                match self.resolve(path, Namespace::Type)? {
                    Named::Builtin(name) if name == "Vec" => {
                        Ty::Vec(self.type_argument(list)?.into())
                    }
                    Named::Builtin(name) if name == "Option" => {
                        Ty::Option(self.type_argument(list)?.into())
                    }
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}

struct Blank(bool);

impl Visit<'_> for Blank {
    fn visit_type_infer(&mut self, _: &syn::TypeInfer) {
        self.0 = true;
    }
}
