//! Calls of the members that a component has in the ABI, but not as methods of its own.

use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::thir::{Kind, Node};
use prisma_ir::Type;
use proc_macro2::Span;

impl Infer<'_, '_> {
    /// The member that these positions lead to, and its type.
    pub(super) fn descend(&mut self, mut node: Node, mut ty: Type, way: &[usize]) -> (Node, Type) {
        for &position in way {
            ty = ty.members()[position].clone();
            let (span, may_jump) = (node.span, node.may_jump);
            node = self.node(span, Kind::Member(node.into(), position), Ty::from(&ty));
            node.may_jump = may_jump;
        }
        (node, ty)
    }

    /// `component.field(keys..)`, as the field's getter would answer.
    pub(super) fn getter_call(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        (mut node, field): (Node, Type),
    ) -> Inferred {
        let (mut ty, mut keys, mut values) = (&field, Vec::new(), Vec::new());
        while let Type::Map(key, value) = ty {
            keys.push((**key).clone());
            values.push(Ty::from(&**value));
            ty = value;
        }
        for (key, value) in self
            .arguments(&call.method, &call.args, &keys)?
            .into_iter()
            .zip(values)
        {
            let may_jump = node.may_jump || key.may_jump;
            node = self.node(at, Kind::Index(node.into(), key.into()), value);
            node.may_jump = may_jump;
        }
        Some((Kind::Load(node.into()), Ty::from(ty)))
    }
}
