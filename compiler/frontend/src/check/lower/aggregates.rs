//! Building arrays, `Vec`s, structs and variants.

use super::Lower;
use super::snippets::project;
use crate::check::items::TypeKind;
use crate::check::thir::{Fields, Node};
use crate::syntax::is_word;
use prisma_ir::{Block, Expr, ExprKind, Place, Stmt, Type};
use std::collections::BTreeMap;

impl Lower<'_, '_> {
    /// `vec![value; count]`.
    pub(super) fn filled_vec(&mut self, value: &Node, count: &Node, ty: &Type) -> Expr {
        let (mut out, value, end) = (Vec::new(), self.expr(value), self.expr(count));
        let value = self.locals.repeatable("item", value, &mut out);
        let items = self
            .locals
            .declare("items", Expr::zero(ty.clone()), &mut out);
        let push = vec![Stmt::Push(Place::local(items), value)];
        out.push(self.count_up(Expr::zero(end.ty.clone()), end, |_, _, _| push));
        Expr::block(out, Expr::local(items, ty.clone()))
    }

    pub(super) fn construct(&mut self, variant: Option<usize>, fields: &Fields, ty: &Type) -> Expr {
        let mut out = Vec::new();
        let (parts, ty) = (self.fields(fields, &mut out), ty.clone());
        let value = match variant {
            None if parts.is_empty() => Expr::zero(ty),
            None => Expr::new(ExprKind::Aggregate(parts), ty),
            Some(tag) if ty.has_variants() => Expr::variant(ty, tag, parts),
            Some(tag) => Expr::number(tag, ty),
        };
        Expr::block(out, value)
    }

    /// The values in the order that they are declared. They are evaluated in the order that they are
    /// written, through `out` if that differs.
    pub(super) fn fields(&mut self, fields: &Fields, out: &mut Block) -> Vec<Expr> {
        let is_in_order = fields.base.is_none() && fields.values.is_sorted_by_key(|it| it.0);
        let mut parts = BTreeMap::new();
        for (position, name, value) in &fields.values {
            let mut value = self.expr(value);
            if !is_in_order {
                value = self.locals.repeatable(name, value, out);
            }
            parts.insert(*position, value);
        }
        if let Some(base) = &fields.base {
            let base = self.expr(base);
            let base = self.locals.repeatable("base", base, out);
            for position in 0..base.ty.members().len() {
                parts
                    .entry(position)
                    .or_insert_with(|| project(&base, position));
            }
        }
        parts.into_values().collect()
    }

    /// Zero, except where `derive(Default)` leads to a hand-written one, or to a variant with `#[default]`.
    pub(super) fn default_value(&self, ty: &Type) -> Expr {
        let declarations = self.checker.declarations;
        let is_zero = |value: &Expr| *value == Expr::zero(value.ty.clone());
        if let Some(&function) = self.checker.defaults.get(ty) {
            return Expr::new(ExprKind::Call(function, Vec::new()), ty.clone());
        }
        if let Some(declared) = declarations.declaration_of(ty) {
            if let TypeKind::Enum(item) = declarations[declared].kind {
                let is_default =
                    |it: &syn::Variant| it.attrs.iter().any(|it| is_word(it.path(), "default"));
                return match item.variants.iter().position(is_default) {
                    Some(tag) if ty.is_word() => Expr::number(tag, ty.clone()),
                    Some(tag) if ty.variants()[tag].fields.is_empty() => {
                        Expr::variant(ty.clone(), tag, Vec::new())
                    }
                    _ => Expr::zero(ty.clone()),
                };
            }
            if !declarations.derives(declared, "Default") {
                return Expr::zero(ty.clone());
            }
        }
        let kind = match ty {
            Type::Array(element, _) => {
                let element = self.default_value(element);
                (!is_zero(&element)).then(|| ExprKind::Repeat(Box::new(element)))
            }
            _ if ty.has_variants() => None,
            _ => {
                let parts: Vec<Expr> = (ty.members().into_iter())
                    .map(|it| self.default_value(it))
                    .collect();
                (!parts.iter().all(is_zero)).then_some(ExprKind::Aggregate(parts))
            }
        };
        kind.map_or_else(
            || Expr::zero(ty.clone()),
            |kind| Expr::new(kind, ty.clone()),
        )
    }
}

/// An array of copies of `element`.
pub fn repeated_value(element: Expr, ty: &Type) -> Expr {
    match element == Expr::zero(element.ty.clone()) {
        true => Expr::zero(ty.clone()),
        false => Expr::new(ExprKind::Repeat(Box::new(element)), ty.clone()),
    }
}
