//! What `Default::default()` gives.

use super::Body;
use crate::check::declarations::TypeKind;
use crate::syntax::is_word;
use prisma_ir::{Expr, ExprKind, Type};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    /// Zero, except where `derive(Default)` leads to a variant with `#[default]`.
    pub(super) fn default_value(&mut self, at: &dyn Spanned, ty: &Type) -> Expr {
        let declarations = self.checker.declarations;
        let is_zero = |value: &Expr| *value == Expr::zero(value.ty.clone());
        if let Some(declared) = declarations.declaration_of(ty) {
            if declarations.is_hand_written(declared, "Default") {
                self.checker
                    .refuse_hand_written(self.scope, at, declared, "Default");
            } else if let TypeKind::Enum(item) = declarations[declared].kind {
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
                let element = self.default_value(at, element);
                (!is_zero(&element)).then(|| ExprKind::Repeat(Box::new(element)))
            }
            _ if ty.has_variants() => None,
            _ => {
                let parts: Vec<Expr> = (ty.members().into_iter())
                    .map(|it| self.default_value(at, it))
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
