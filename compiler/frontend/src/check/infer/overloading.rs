//! Operators and conversions on the program's own types, which are calls of the library's traits.

use super::generic_calls::{Given, Member};
use super::selection::{Bound, Selection};
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::conversions::Conversion;
use crate::check::thir::{Kind, Node};
use prisma_ir::BinaryOp;
use proc_macro2::Span;

/// The trait of a binary operator, and its method.
pub fn operator_trait(op: BinaryOp, assigns: bool) -> (String, String) {
    let (name, method) = match op {
        BinaryOp::Eq | BinaryOp::Ne => ("PartialEq".to_owned(), format!("{op:?}")),
        _ if op.is_comparison() => ("PartialOrd".to_owned(), format!("{op:?}")),
        _ if assigns => (format!("{op:?}Assign"), format!("{op:?}_assign")),
        _ => (format!("{op:?}"), format!("{op:?}")),
    };
    (name, method.to_lowercase())
}

impl Infer<'_, '_> {
    /// The standard trait `name` with these arguments, if one of the program's `impl` blocks may be for them.
    pub(super) fn overload(&mut self, name: &str, arguments: Vec<Ty>) -> Option<Bound> {
        let declarations = self.checker.declarations;
        let bound = Bound {
            of: declarations.overloaded(name)?,
            arguments,
        };
        let blocks = self.applicable(declarations.impls_of(bound.of), &bound.arguments);
        blocks
            .iter()
            .any(|&it| !declarations.is_library(declarations[it].scope.module))
            .then_some(bound)
    }

    /// Likewise, for an operator. One operand must be known to be the program's own.
    pub(super) fn overloaded_operator(&mut self, name: &str, operands: &[&Node]) -> Option<Bound> {
        let types: Vec<Ty> = operands.iter().map(|it| self.ty(it)).collect();
        types
            .iter()
            .any(|it| self.declaration_of(it).is_some())
            .then(|| self.overload(name, types))?
    }

    pub(super) fn overloaded_call(
        &mut self,
        at: Span,
        bound: Bound,
        method: &str,
        operands: Vec<Node>,
    ) -> Inferred {
        let given = operands.into_iter().map(Given::Inferred).collect();
        self.generic_call(at, Member::OfTrait(bound, method.to_owned()), None, given)
    }

    /// Tells the `a[i]`s on the way to a place that it is changed.
    pub(super) fn note_written(&mut self, place: &syn::Expr) {
        match crate::syntax::bare(place) {
            syn::Expr::Field(access) => self.note_written(&access.base),
            syn::Expr::Index(access)
                if self.checker.declarations.overloaded("IndexMut").is_some() =>
            {
                self.written_indices.insert(access);
                self.note_written(&access.expr);
            }
            _ => {}
        }
    }

    /// `base[index]` on a struct or enum.
    pub(super) fn overloaded_index(&mut self, access: &syn::ExprIndex, base: Node) -> Inferred {
        let is_written = self.written_indices.remove(&std::ptr::from_ref(access));
        let (name, method) = if is_written {
            ("IndexMut", "index_mut")
        } else {
            ("Index", "index")
        };
        let (at, index) = (access.bracket_token.span.join(), self.value(&access.index));
        let bound = Bound {
            of: self.checker.declarations.library_trait(name)?,
            arguments: vec![self.ty(&base), self.ty(&index)],
        };
        let element = self.node_by(at, |this| {
            this.overloaded_call(at, bound, method, vec![base, index])
        })?;
        let ty = self.ty(&element);
        Some((
            if is_written {
                Kind::Deref(element.into())
            } else {
                Kind::ReadOnly(element.into())
            },
            ty,
        ))
    }

    /// `value.into()` and `value.try_into()`, where the program has an `impl` block for the way back.
    pub(super) fn reverse_conversion(
        &mut self,
        name: &str,
        source: &Ty,
    ) -> Option<(Bound, &'static str)> {
        let (of, method) = match name {
            "into" => ("From", "from"),
            "try_into" => ("TryFrom", "try_from"),
            _ => return None,
        };
        let target = self.inference.fresh(Class::Any);
        Some((self.overload(of, vec![target, source.clone()])?, method))
    }

    /// `From::from(value)`, as `?` applies it to an error.
    pub(super) fn converted(&mut self, value: Node, target: &Ty) -> Option<Node> {
        let (at, source) = (value.span, self.ty(&value));
        if let Some(bound) = self.overload("From", vec![target.clone(), source.clone()])
            && self.select_impl(&bound) != Selection::None
            && !self.inference.is_same(&source, target)
        {
            return self.node_by(at, |this| {
                this.overloaded_call(at, bound, "from", vec![value])
            });
        }
        if self.inference.unify(&source, target) {
            return Some(value);
        }
        self.require_conversion(at, &source, target, Conversion::Lossless);
        Some(self.coerced(value, Kind::From, target.clone()))
    }
}
