//! The body of an await. It is client code, so only rustc knows its types, unless its text states them.

use super::Infer;
use super::ty::{Class, Ty};
use crate::check::exports::ClientBody;
use crate::check::items::Item;
use crate::check::names::{Namespace, Path};
use crate::check::resolve::Named;
use crate::check::thir::VariableId;
use crate::syntax::{Tier, bare, span_of};

impl Infer<'_, '_> {
    pub(super) fn client_body(
        &mut self,
        written: &syn::Expr,
    ) -> Option<(ClientBody, Vec<(VariableId, String)>)> {
        let closure = match bare(written) {
            syn::Expr::Closure(closure) if closure.inputs.is_empty() => closure,
            _ => {
                let message = "the body of an await must be a closure without parameters";
                return self.fail(
                    written,
                    message,
                    "write `|| ask(\"..\")`, or `|| ()` for no message",
                );
            }
        };
        let mut reads = Vec::new();
        let free = self.checker.check_client_body(self.scope, closure);
        let constants = self.block_constants(closure, &free)?;
        for name in free {
            let Some((variable, ty)) = self.visible_variable(&name).cloned() else {
                continue;
            };
            if name == "self" {
                let message = "client code can only use the `self` of the split struct";
                return self.fail(closure, message, "copy what it needs into a local first");
            }
            self.require_public(
                span_of(bare(written)),
                &ty,
                format!("this client code reads `{name}`"),
            );
            reads.push((variable, name));
        }
        let closure = closure.clone();
        Some((
            ClientBody {
                closure,
                constants,
                generics: self.client_generics(),
            },
            reads,
        ))
    }

    pub(super) fn stated_message(&mut self, body: &syn::Expr, is_paid: bool) -> Option<Ty> {
        let stated = self.stated_type(body)?;
        match (self.inference.open(&stated), is_paid) {
            (Ty::Tuple(parts), true) => parts.get(1).cloned(),
            // It may be the message, or may say "not now".
            (Ty::Option(_), _) | (_, true) => None,
            _ => Some(stated),
        }
    }

    /// What `ask::<T>` and `seal` tell of the value of client code.
    fn stated_type(&mut self, written: &syn::Expr) -> Option<Ty> {
        match bare(written) {
            syn::Expr::Closure(closure) => self.stated_type(&closure.body),
            syn::Expr::Block(block) => match block.block.stmts.last()? {
                syn::Stmt::Expr(tail, None) => self.stated_type(tail),
                _ => None,
            },
            syn::Expr::Tuple(tuple) => {
                let parts = Vec::from_iter(tuple.elems.iter().map(|it| self.stated_or_open(it)));
                let is_open = parts.iter().all(|it| self.inference.is_open(it));
                (!is_open).then(|| Ty::Tuple(parts.into()))
            }
            syn::Expr::Call(call) if self.is_client_builtin(&call.func, "seal") => {
                Some(Ty::Sealed(self.stated_or_open(call.args.first()?).into()))
            }
            syn::Expr::Call(call) if self.is_client_builtin(&call.func, "ask") => {
                let syn::Expr::Path(function) = bare(&call.func) else {
                    return None;
                };
                let ty = type_arguments(&function.path).next()?;
                self.is_portable(ty).then(|| self.annotation(ty))
            }
            _ => None,
        }
    }

    fn stated_or_open(&mut self, written: &syn::Expr) -> Ty {
        (self.stated_type(written)).unwrap_or_else(|| self.inference.fresh(Class::Any))
    }

    /// The contract's prelude lacks these, so they are whatever the program has not defined.
    fn is_client_builtin(&self, written: &syn::Expr, name: &str) -> bool {
        let syn::Expr::Path(syn::ExprPath { path, .. }) = bare(written) else {
            return false;
        };
        let declarations = self.checker.declarations;
        let named = declarations.peek(self.scope, &Path::from(path), Namespace::Value);
        path.segments.len() == 1
            && path.segments[0].ident == name
            && matches!(named, None | Some(Named::Builtin(_)))
    }

    /// Client code may also name types that the contract does not know.
    fn is_portable(&self, written: &syn::Type) -> bool {
        let declarations = self.checker.declarations;
        match written {
            syn::Type::Array(array) => self.is_portable(&array.elem),
            syn::Type::Tuple(tuple) => tuple.elems.iter().all(|it| self.is_portable(it)),
            syn::Type::Path(syn::TypePath { path, .. }) => {
                let is_known =
                    match declarations.peek(self.scope, &Path::from(path), Namespace::Type) {
                        Some(Named::Item(Item::Type(ty))) => declarations[ty].tier != Tier::Client,
                        Some(_) => true,
                        None => self.own.generics.is_open(written),
                    };
                is_known && type_arguments(path).all(|it| self.is_portable(it))
            }
            _ => false,
        }
    }
}

fn type_arguments(path: &syn::Path) -> impl Iterator<Item = &syn::Type> {
    let lists = path.segments.iter().filter_map(|it| match &it.arguments {
        syn::PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    });
    lists.flatten().filter_map(|it| match it {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    })
}
