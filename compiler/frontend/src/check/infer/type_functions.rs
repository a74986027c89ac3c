//! `Type::name(..)`, for the functions that are built in.

use super::aggregates::Arguments;
use super::fallback::Use;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::conversions::Conversion;
use crate::check::items::{Item, TypeKind};
use crate::check::names::{Namespace, Path};
use crate::check::resolve::Named;
use crate::check::thir::{Kind, Statement, StatementKind};
use crate::syntax::{name_of, path_prefix};
use prisma_ir::Type;
use proc_macro2::Span;

impl Infer<'_, '_> {
    /// `Type::name(..)`.
    pub(super) fn associated_call(
        &mut self,
        at: Span,
        call: &syn::ExprCall,
        path: &syn::Path,
    ) -> Inferred {
        let name = &name_of(&path.segments.last()?.ident);
        let declarations = self.checker.declarations;
        let prefix = Path::from(path).prefix(path.segments.len() - 1);
        match declarations.peek(self.scope, &prefix, Namespace::Type) {
            Some(Named::Item(Item::Type(ty)))
                if matches!(declarations[ty].kind, TypeKind::Interface(_)) && name == "at" =>
            {
                let address = self.sole_argument(path, &call.args, Type::Address)?;
                let ty = self.checker.declared_type(ty)?;
                return Some((Kind::Cast(address.into()), Ty::Known(ty)));
            }
            Some(Named::Item(Item::Type(ty)))
                if declarations.is_split(Some(ty)) && name == "deploy" =>
            {
                return self.create(at, call, ty);
            }
            Some(Named::Builtin(ty)) if name == "from_iter" && (ty == "Vec" || ty == "Bytes") => {
                let owner = path_prefix(path, path.segments.len() - 1);
                let ty = self.path_type(&self.own_substitution(), None, &owner, true)?;
                return self.collected(call, ty);
            }
            _ if name == "from_slice" && self.leaves_out_length(path) => {
                let ty = self.inferred_fixed_bytes(path);
                return self.word_of_slice(call, ty);
            }
            Some(Named::Builtin(ty))
                if ty == "Vec"
                    && (name == "new" || name == "with_capacity")
                    && path.segments.iter().all(|it| it.arguments.is_none()) =>
            {
                return self.empty_vec(at, call, name);
            }
            Some(Named::Builtin(ty))
                if ty == "Sealed"
                    && name == "default"
                    && path.segments.iter().all(|it| it.arguments.is_none()) =>
            {
                let [] = self.exactly(path, &call.args, "")?;
                return Some((Kind::Zero, Ty::Sealed(self.fresh(at, Class::Any).into())));
            }
            _ => {}
        }
        if name == "from"
            && path.segments.iter().all(|it| it.arguments.is_none())
            && matches!(declarations.peek(self.scope, &prefix, Namespace::Type), Some(Named::Builtin(it)) if it == "Vec")
        {
            let [items] = self.exactly(path, &call.args, "items")?;
            let items = self.operand(items)?;
            let Some(element) = self.element_type(&self.ty(&items)) else {
                return self.refuse(
                    path,
                    &self.ty(&items),
                    "is not a slice",
                    "write `collect()`",
                );
            };
            return Some((Kind::AsSlice(items.into()), Ty::Vec(element.into())));
        }
        let (ty, ident) = self.type_prefix(path)?;
        self.built_in_function(at, call, Ty::Known(ty), ident)
    }

    /// `ty::name(..)`, which no trait has.
    pub(super) fn built_in_function(
        &mut self,
        at: Span,
        call: &syn::ExprCall,
        own: Ty,
        ident: &syn::Ident,
    ) -> Inferred {
        let (path, name) = (&*call.func, &name_of(ident));
        let is_plain = self
            .declaration_of(&own)
            .is_some_and(|it| self.checker.declarations[it].items.contains_key(name));
        // alloy's `new` takes an array.
        let is_word = matches!(
            self.inference.known(&own),
            Some(Type::FixedBytes(_) | Type::Address)
        );
        if name == "from" && !is_plain || name == "new" && is_word {
            let [value] = self.exactly(path, &call.args, "value")?;
            let value = self.expr(value);
            if let Some(bound) = self.overload("From", vec![own.clone(), self.ty(&value)]) {
                return self.overloaded_call(at, bound, "from", vec![value]);
            }
            if self.declaration_of(&own).is_none() {
                self.require_built_in_method(ident, &own)?;
            }
            self.require_conversion(at, &self.ty(&value), &own, Conversion::Lossless);
            return Some((Kind::From(value.into()), own));
        }
        let Some(ty) = self.inference.known(&own) else {
            if name != "default" || !call.args.is_empty() {
                return self.refuse(
                    ident,
                    &own,
                    &format!("has no function `{name}`"),
                    "state its type arguments, or check the name",
                );
            }
            self.require_default(ident.span(), &own);
            return Some((Kind::Default, own));
        };
        self.checker
            .require_built_in_member(self.scope, &ty, ident)?;
        let is_growable = matches!(ty, Type::Bytes | Type::String | Type::Vec(_));

        match (self.associated_item(&ty, name), name.as_str()) {
            (Some(Item::Function(function)), _) => self.plain_call(call, function),
            (_, "from_slice") if matches!(ty, Type::FixedBytes(_) | Type::Address) => {
                self.word_of_slice(call, own)
            }
            (_, "copy_from_slice") if ty == Type::Bytes => {
                let [bytes] = self.exactly(path, &call.args, "bytes")?;
                Some((Kind::Load(self.slice_argument(bytes, &ty)?.into()), own))
            }
            (_, "try_from") if ty.as_int().is_some() => {
                let [value] = self.exactly(path, &call.args, "value")?;
                let value = Kind::TryFrom(self.integer(value).into());
                self.narrowing(at, (value, Ty::Option(own.into())))
            }
            (_, "default") if ty.contains_map() => {
                let help = "a field starts as its default, so leave this out";
                self.fail(path, "a `Map` cannot be copied or replaced", help)
            }
            (_, "with_capacity") if is_growable => {
                self.with_capacity(at, call, (Kind::Default, own))
            }
            _ if name == "default" || name == "new" && is_growable => {
                let [] = self.exactly(path, &call.args, "")?;
                self.require_default(ident.span(), &own);
                Some((Kind::Default, own))
            }
            _ if let Some(method) = method_form(call, ident)
                && self.has_built_in(&own, name) =>
            {
                let receiver = self.operand(&method.receiver)?;
                self.unify(&method.receiver, &own, &self.ty(&receiver));
                self.built_in_method(at, &method, receiver)
            }
            _ => {
                let help =
                    "contract types have `default()` and `from(..)`, and collections `new()`";
                self.fail(ident, format!("`{ty}` has no function `{name}`"), help)
            }
        }
    }

    fn word_of_slice(&mut self, call: &syn::ExprCall, ty: Ty) -> Inferred {
        let [bytes] = self.exactly(&call.func, &call.args, "bytes")?;
        let bytes = self.slice_argument(bytes, &Type::Bytes)?;
        Some((Kind::FromSlice(bytes.into()), ty))
    }

    /// `Vec::new()` or `Vec::with_capacity(n)`.
    fn empty_vec(&mut self, at: Span, call: &syn::ExprCall, name: &str) -> Inferred {
        if name == "new" {
            let [] = self.exactly(&call.func, &call.args, "")?;
            return Some(self.vec_of(at, &Arguments::new()));
        }
        let empty = self.vec_of(at, &Arguments::new());
        self.with_capacity(at, call, empty)
    }

    /// Only evaluates the capacity, as the back ends decide for themselves when to make room.
    fn with_capacity(
        &mut self,
        at: Span,
        call: &syn::ExprCall,
        (empty, ty): (Kind, Ty),
    ) -> Inferred {
        let [capacity] = self.exactly(&call.func, &call.args, "capacity")?;
        let kind = StatementKind::Expression(self.unsigned(capacity, Some(Use::Count)), false);
        let empty = self.node(at, empty, ty.clone());
        Some((
            Kind::Block(vec![Statement { span: at, kind }], empty.into()),
            ty,
        ))
    }
}

/// `u8::max(a, b)` as `a.max(b)`.
fn method_form(call: &syn::ExprCall, method: &syn::Ident) -> Option<syn::ExprMethodCall> {
    Some(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Box::new(call.args.first()?.clone()),
        dot_token: Default::default(),
        method: method.clone(),
        turbofish: None,
        paren_token: call.paren_token,
        args: call.args.iter().skip(1).cloned().collect(),
    })
}
