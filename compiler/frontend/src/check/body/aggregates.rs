//! Expressions that build tuples, arrays, `Vec`s and structs.

use super::fallback::Use;
use super::inference::{Class, Ty};
use super::snippets::project;
use super::{Body, Typed};
use crate::syntax::member_name;
use prisma_ir::{Block, Expr, ExprKind, Place, Stmt, StructType, Type};
use std::sync::Arc;
use syn::Token;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;

pub type Arguments = Punctuated<syn::Expr, Token![,]>;

impl Body<'_, '_> {
    pub(super) fn tuple(&mut self, tuple: &syn::ExprTuple) -> Typed {
        let parts = tuple.elems.iter().map(|part| self.expr(part));
        let (parts, types): (Vec<Expr>, Vec<Ty>) = parts.map(|part| (part.expr, part.ty)).unzip();
        self.aggregate(tuple, parts, Ty::Tuple(types.into()))
    }

    pub(super) fn array(&mut self, array: &syn::ExprArray) -> Option<Typed> {
        if array.elems.is_empty() {
            return self.fail(
                array,
                "an array needs at least one element",
                "use `Vec::new()`",
            );
        }
        let (parts, element) = self.elements(array, &array.elems);
        Some(self.aggregate(array, parts, Ty::Array(element.into(), array.elems.len())))
    }

    pub(super) fn repeat(&mut self, repeat: &syn::ExprRepeat) -> Option<Typed> {
        let element = self.expr(&repeat.expr);
        let length = self.checker.array_length(self.scope, &repeat.len)?;
        let ty = self.composite(repeat, Ty::Array(element.ty.into(), length));
        Some(match element.expr == Expr::zero(element.expr.ty.clone()) {
            true => self.zero(ty),
            false => self.typed(ExprKind::Repeat(Box::new(element.expr)), ty),
        })
    }

    /// `vec![a, b]` and `vec![value; count]`.
    pub(super) fn vec_literal(&mut self, call: &syn::Macro) -> Option<Typed> {
        let repeated =
            |input: ParseStream| Ok((input.parse()?, input.parse::<Token![;]>()?, input.parse()?));
        if let Ok((value, _, count)) = call.parse_body_with(repeated) {
            return Some(self.filled_vec(call, &value, &count));
        }
        match call.parse_body_with(Arguments::parse_terminated) {
            Ok(list) => Some(self.vec_of(call, &list)),
            Err(error) => self.fail(
                &error.span(),
                error.to_string(),
                "write `vec![a, b]` or `vec![a; n]`",
            ),
        }
    }

    pub(super) fn vec_of(&mut self, at: &dyn Spanned, list: &Arguments) -> Typed {
        let (parts, element) = self.elements(at, list);
        self.aggregate(at, parts, Ty::Vec(element.into()))
    }

    fn filled_vec(&mut self, at: &dyn Spanned, value: &syn::Expr, count: &syn::Expr) -> Typed {
        let (value, end) = (self.expr(value), self.unsigned(count, Some(Use::Count)));
        let ty = self.composite(at, Ty::Vec(value.ty.into()));
        self.require_derived(at, &self.lower(&ty), "Clone");
        let mut out = Vec::new();
        let value = self.locals.repeatable("item", value.expr, &mut out);
        let items = self
            .locals
            .declare("items", Expr::zero(self.lower(&ty)), &mut out);
        let push = vec![Stmt::Push(Place::local(items), value)];
        out.push(self.count_up(Expr::zero(end.ty.clone()), end, |_, _, _| push));
        Typed {
            expr: Expr::block(out, Expr::local(items, self.lower(&ty))),
            ty,
        }
    }

    pub(super) fn struct_literal(&mut self, literal: &syn::ExprStruct) -> Option<Typed> {
        self.require_unqualified(literal, &literal.qself)?;
        let built = self.constructor(&literal.path)?;
        if let Ty::Option(_) = built.ty {
            return self.fail(
                literal,
                "an `Option` has no braces",
                "write `Some(value)` or `None`",
            );
        }
        let (ty, mut out) = (self.lower(&built.ty), Vec::new());
        let members = built
            .fields
            .iter()
            .map(|(name, ty)| (name.clone(), self.lower(ty)));
        let whole = built.variant.is_none().then_some(&ty);
        let parts = self.members(literal, &members.collect::<Vec<_>>(), whole, &mut out)?;
        let Typed { expr, ty } = self.construct(&literal.path, built, parts);
        Some(Typed {
            expr: Expr::block(out, expr),
            ty,
        })
    }

    pub(super) fn named_struct(&mut self, path: &syn::Path) -> Option<Arc<StructType>> {
        let ty = self.checker.named_type(self.scope, path)?;
        self.require_portable_if_shared(path, &ty);
        match ty {
            _ if ty.contains_map() => self.fail(
                path,
                "a `Map` cannot be copied or replaced",
                "set the fields one by one",
            ),
            Type::Struct(def) if def.variants.is_empty() => Some(def),
            _ => self.fail(
                path,
                format!("`{ty}` is not a struct"),
                "convert to it with `as`",
            ),
        }
    }

    /// The values of a literal's fields in the order of `members`. They are evaluated in the order
    /// they are written, through `out` if that differs. `whole` is the type of a `..base`.
    pub(super) fn members(
        &mut self,
        literal: &syn::ExprStruct,
        members: &[(String, Type)],
        whole: Option<&Type>,
        out: &mut Block,
    ) -> Option<Vec<Expr>> {
        let names = || members.iter().map(|(name, _)| name);
        let in_order = literal
            .fields
            .iter()
            .map(|field| member_name(&field.member))
            .eq(names().cloned());
        let mut parts: Vec<Option<Expr>> = vec![None; members.len()];
        for field in &literal.fields {
            let name = member_name(&field.member);
            let Some(position) = names().position(|member| *member == name) else {
                let help = self.checker.errors.suggest(&name, names(), "remove it");
                return self.fail(&field.member, format!("there is no field `{name}`"), help);
            };
            let mut value = self.expect(&field.expr, &(&members[position].1).into());
            if !in_order || literal.rest.is_some() {
                value = self.locals.repeatable(&name, value, out);
            }
            if parts[position].replace(value).is_some() {
                self.error(
                    &field.member,
                    format!("field `{name}` is given twice"),
                    "remove one",
                );
            }
        }
        let base = match (&literal.rest, whole) {
            (None, _) if let Some(dots) = &literal.dot2_token => {
                return self.fail(
                    dots,
                    "`..` needs a value after it",
                    "write `..Default::default()`",
                );
            }
            (Some(base), Some(ty)) => Some(self.expect(base, &ty.into())),
            (Some(base), None) => {
                return self.fail(base, "only a struct has a `..base`", "name each field");
            }
            (None, _) => None,
        };
        let base = base.map(|base| self.locals.repeatable("base", base, out));
        let parts =
            parts
                .into_iter()
                .zip(members)
                .enumerate()
                .map(|(position, (part, (name, ty)))| {
                    part.or_else(|| {
                        base.as_ref()
                            .map(|base| project(base, position, ty.clone()))
                    })
                    .or_else(|| {
                        self.fail(
                            &literal.path,
                            format!("field `{name}` is missing"),
                            "give it a value",
                        )
                    })
                });
        parts.collect()
    }

    fn elements(&mut self, at: &dyn Spanned, list: &Arguments) -> (Vec<Expr>, Ty) {
        let element = self.fresh(at, Class::Any);
        (
            list.iter()
                .map(|part| self.expect(part, &element))
                .collect(),
            element,
        )
    }

    fn aggregate(&mut self, at: &dyn Spanned, parts: Vec<Expr>, ty: Ty) -> Typed {
        let ty = self.composite(at, ty);
        self.typed(
            if parts.is_empty() {
                ExprKind::Zero
            } else {
                ExprKind::Aggregate(parts)
            },
            ty,
        )
    }
}
