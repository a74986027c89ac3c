//! What the rule for a built-in method finds.

use super::ty::Ty;
use crate::check::thir::{Family, Kind, MethodCall, Node};

pub struct Method {
    family: Family,
    arguments: Vec<Node>,
    /// Of its result. For an iterator, that of the items.
    ty: Ty,
}

impl Method {
    pub fn of(family: Family, arguments: Vec<Node>, ty: Ty) -> Option<Method> {
        Some(Method {
            family,
            arguments,
            ty,
        })
    }

    /// The call of it on `receiver`.
    pub fn on(self, receiver: Node, name: &str, written: &syn::ExprMethodCall) -> (Kind, Ty) {
        let call = MethodCall {
            family: self.family,
            name: name.to_owned(),
            span: written.method.span(),
            receiver,
            arguments: self.arguments,
        };
        (Kind::Method(call.into()), self.ty)
    }
}
