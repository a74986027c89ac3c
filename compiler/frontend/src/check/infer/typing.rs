//! The demands that code makes on types, and the errors when they are not met.

use super::fallback::Use;
use super::hint::Hint;
use super::ty::{Class, Ty};
use super::{Infer, Obligation};
use crate::check::conversions::has_order;

use crate::check::thir::Node;
use crate::syntax::{bare, span_of};
use prisma_ir::Type;
use proc_macro2::Span;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    /// Where the type is declared, a `&mut` reference can only be meant as its value.
    pub(super) fn expect(&mut self, written: &syn::Expr, ty: &Ty) -> Node {
        self.expect_hinted(written, ty, Hint::None)
    }

    pub(super) fn expect_hinted(&mut self, written: &syn::Expr, ty: &Ty, hint: Hint) -> Node {
        if let Ty::Known(_) = ty {
            return self.expect_value(written, ty);
        }
        let value = self.hinted(
            bare(written),
            if hint == Hint::None {
                Hint::of(&self.inference.open(ty))
            } else {
                hint
            },
        );
        self.unify(written, ty, &self.ty(&value));
        value
    }

    pub(super) fn expect_value(&mut self, written: &syn::Expr, ty: &Ty) -> Node {
        let value = self.hinted(written, Hint::of(ty));
        let value = self.fitted(written, value, ty);
        self.loaded(value)
    }

    /// `value`, which must have type `ty`. `Bytes` and `Vec<u8>` stand for each other.
    pub(super) fn fitted(&mut self, at: &dyn Spanned, value: Node, ty: &Ty) -> Node {
        let is_bytes = |it: &Ty| matches!(self.inference.open(it), Ty::Known(Type::Bytes));
        let is_vec = |it: &Ty| matches!(self.inference.open(it), Ty::Vec(byte) if self.inference.known(&byte) == Some(Type::U8));
        let found = self.ty(&value);
        if is_bytes(ty) && is_vec(&found) || is_vec(ty) && is_bytes(&found) {
            return self.coerced(value, crate::check::thir::Kind::AsSlice, ty.clone());
        }
        self.unify(at, ty, &found);
        value
    }

    pub(super) fn integer(&mut self, written: &syn::Expr) -> Node {
        let value = self.expr(written);
        self.require_integer(written, &self.ty(&value));
        value
    }

    /// An index, count, shift amount or exponent.
    pub(super) fn unsigned(&mut self, written: &syn::Expr, used: Option<Use>) -> Node {
        let value = self.expr(written);
        self.as_unsigned(written, value, used)
    }

    pub(super) fn as_unsigned(
        &mut self,
        written: &syn::Expr,
        value: Node,
        used: Option<Use>,
    ) -> Node {
        self.require_integer(written, &self.ty(&value));
        let (at, ty) = (span_of(written), self.ty(&value));
        // A literal shares its type with nothing.
        if let Some(used) = used.filter(|_| !matches!(bare(written), syn::Expr::Lit(_))) {
            self.inference.note(&ty, used);
        }
        self.once_known(at, &ty, move |this, ty| {
            if ty.as_int().is_some_and(|int| int.signed) {
                let message = format!("expected an unsigned integer, found `{ty}`");
                this.error(&at, message, "convert it with `as U256`");
            }
        });
        value
    }

    /// The type of a length or position: the unsigned one that its context asks for.
    pub(super) fn count_type(&mut self, at: Span) -> Ty {
        let ty = self.fresh(at, Class::Integer);
        self.inference.note(&ty, Use::Position);
        self.once_known(at, &ty, move |this, ty| {
            if !ty.is_unsigned() {
                let message = format!("expected `{ty}`, found a length or position");
                this.error(&at, message, format!("convert it with `as {ty}`"));
            }
        });
        ty
    }

    /// Runs `check` now if the type is known, and else once all types are solved.
    pub(super) fn once_known(
        &mut self,
        at: Span,
        ty: &Ty,
        check: impl FnOnce(&mut Infer, &Type) + 'static,
    ) {
        match self.inference.known(ty) {
            Some(ty) => check(self, &ty),
            None => self.obligations.push(Obligation {
                ty: ty.clone(),
                scope: self.scope,
                at,
                check: Box::new(check),
            }),
        }
    }

    /// Refuses a type that fails `test`.
    pub(super) fn require(
        &mut self,
        at: Span,
        ty: &Ty,
        test: fn(&Type) -> bool,
        problem: &'static str,
        help: &'static str,
    ) {
        self.once_known(at, ty, move |this, ty| {
            if !test(ty) {
                this.refuse::<()>(&at, &ty.into(), problem, help);
            }
        });
    }

    /// For an operation that Rust leaves to a standard trait, such as `PartialEq`.
    pub(super) fn require_derived(&mut self, at: Span, ty: &Ty, name: &'static str) {
        self.once_known(at, ty, move |this, ty| {
            this.checker.require_derived(this.scope, &at, ty, name)
        });
    }

    pub(super) fn require_order(&mut self, at: Span, ty: &Ty) {
        self.require(at, ty, has_order, "has no order", "compare its parts");
        for name in ["Ord", "PartialOrd"] {
            self.require_derived(at, ty, name);
        }
    }

    pub(super) fn require_default(&mut self, at: Span, ty: &Ty) {
        self.once_known(at, ty, move |this, ty| {
            this.checker.require_default(this.scope, &at, ty)
        });
    }

    pub(super) fn require_copyable(&mut self, at: &dyn Spanned, ty: &Ty) -> Option<()> {
        match self.inference.known(ty) {
            Some(ty) => self.checker.require_copyable(self.scope, at, &ty),
            None => Some(()),
        }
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
            _ if given == format!("Sealed<{wanted}>") => "`await_open` gives its value".into(),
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
    pub(super) fn fresh(&mut self, at: Span, class: Class) -> Ty {
        let ty = self.inference.fresh(class);
        if class < Class::Integer {
            self.once_known(at, &ty, |_, _| {});
        }
        ty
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
    pub(super) fn composite(&mut self, at: Span, ty: Ty) -> Ty {
        if let Some(known) = self.inference.known(&ty) {
            return match self.storable(at, known) {
                Ty::Known(_) if self.inference.has_parameter(&ty) => ty,
                checked => checked,
            };
        }
        let alias = self.inference.alias(ty);
        let result = alias.clone();
        self.once_known(at, &result, move |this, ty| {
            let checked = this.storable(at, ty.clone());
            this.inference.settle(&alias, checked);
        });
        result
    }

    fn storable(&mut self, at: Span, ty: Type) -> Ty {
        match self.checker.within_limits(self.scope, &at, ty) {
            Some(known) if !known.is_unit() && known.contains(&Type::is_unit) => {
                self.error(&at, "`()` cannot be stored or passed", "leave it out");
                self.inference.taint()
            }
            Some(known) => Ty::Known(known),
            None => self.inference.taint(),
        }
    }

    pub(super) fn option_of(&mut self, at: Span, payload: Ty) -> Ty {
        self.composite(at, Ty::Option(payload.into()))
    }

    /// For an array, a `Vec` or `Bytes`.
    pub(super) fn element_type(&self, ty: &Ty) -> Option<Ty> {
        match self.inference.open(ty) {
            Ty::Array(element, _) | Ty::Vec(element) => Some((*element).clone()),
            Ty::Applied(super::applied::Head::Array, arguments) => Some(arguments[0].clone()),
            Ty::Known(Type::Bytes) => Some(Ty::Known(Type::U8)),
            _ => None,
        }
    }

    /// A reference means its value. `_` leaves a part to inference.
    pub(super) fn annotation(&mut self, written: &syn::Type) -> Ty {
        if self.own.generics.is_open(written) {
            let ty = self.substitute(&self.own_substitution(), written);
            self.progress();
            return self.composite(written.span(), ty);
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

    /// For a type that the code cannot go on without.
    pub(super) fn require_known(&mut self, at: &dyn Spanned, ty: &Ty) -> Option<Type> {
        let known = self.inference.known(ty);
        if known.is_none() {
            self.needs_annotation(at);
        }
        known
    }
}
