//! Closures that a built-in method takes.

use super::Infer;
use super::scopes::TargetKind;
use super::ty::{Class, Ty};
use crate::check::items::Item;
use crate::check::names::{Namespace, Path};
use crate::check::resolve::Named;
use crate::check::thir::{Closure, Kind, Node};
use crate::syntax::{bare, span_of};
use prisma_ir::Type;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    /// A closure, or a function that a path names, with arguments of these types. The node has the
    /// type of its result.
    pub(super) fn apply(&mut self, written: &syn::Expr, arguments: &[&Ty]) -> Node {
        let message = match bare(written) {
            // `move` would give it copies of the variables around it.
            syn::Expr::Closure(it)
                if it.asyncness.is_some() || it.constness.is_some() || it.capture.is_some() =>
            {
                "this closure cannot be `move`, `async` or `const`".to_owned()
            }
            syn::Expr::Closure(it) if it.inputs.len() == arguments.len() => {
                let (kind, ty) = self.scoped(|this| this.closure(it, arguments));
                return self.node(span_of(written), kind, ty);
            }
            syn::Expr::Reference(borrowed) => return self.apply(&borrowed.expr, arguments),
            syn::Expr::Path(function) => {
                let name = |at| format_ident!("__argument{at}", span = written.span());
                let names: Vec<syn::Ident> = (0..arguments.len()).map(name).collect();
                let call = match (
                    self.named_method(&function.path)
                        .filter(|_| function.qself.is_none()),
                    &names[..],
                ) {
                    (Some(method), [receiver, rest @ ..]) => quote!(#receiver.#method(#(#rest),*)),
                    _ => quote_spanned!(written.span()=> #function(#(#names),*)),
                };
                let closure = syn::parse_quote_spanned!(written.span()=> |#(#names),*| #call);
                return self.apply(&closure, arguments);
            }
            _ => format!(
                "expected a closure like `|{}| ..`",
                Vec::from_iter(('a'..='z').take(arguments.len()).map(String::from)).join(", ")
            ),
        };
        self.error(
            written,
            message,
            "write one in place, as in `|x| x + 1`, or name a function",
        );
        self.erroneous()
    }

    /// A closure that gives a value of type `result`.
    pub(super) fn giving(&mut self, written: &syn::Expr, arguments: &[&Ty], result: &Ty) -> Node {
        let closure = self.apply(written, arguments);
        self.unify(written, result, &self.ty(&closure));
        closure
    }

    /// A closure that tests a value.
    pub(super) fn predicate(&mut self, written: &syn::Expr, argument: &Ty) -> Node {
        self.giving(written, &[argument], &Ty::BOOL)
    }

    /// A closure that compares two values.
    pub(super) fn comparator(&mut self, written: &syn::Expr, argument: &Ty) -> Node {
        self.giving(written, &[argument, argument], &Ty::Known(Type::ordering()))
    }

    /// The last name of a path such as `Option::is_some`, if it takes `self`.
    fn named_method<'p>(&self, written: &'p syn::Path) -> Option<&'p syn::Ident> {
        let (declarations, path) = (self.checker.declarations, Path::from(written));
        let takes_self = match declarations.peek(self.scope, &path, Namespace::Value)? {
            Named::Item(Item::Function(it)) => declarations[it].signature.receiver().is_some(),
            Named::Associated => {
                let owner = path.prefix(written.segments.len() - 1);
                matches!(declarations.peek(self.scope, &owner, Namespace::Type), Some(Named::Builtin(it)) if it == "Option" || it == "Result")
            }
            Named::Item(_) | Named::Variant(..) | Named::Builtin(_) => false,
        };
        takes_self.then_some(&written.segments.last()?.ident)
    }

    fn closure(&mut self, closure: &syn::ExprClosure, arguments: &[&Ty]) -> (Kind, Ty) {
        let mut parameters = Vec::new();
        for (mut parameter, argument) in closure.inputs.iter().zip(arguments) {
            if let syn::Pat::Type(typed) = parameter {
                let annotated = self.annotation(&typed.ty);
                self.unify(&typed.ty, argument, &annotated);
                parameter = &typed.pat;
            }
            parameters.push(self.bind(parameter, argument));
        }
        let (ty, jumps) = (
            self.fresh(closure.inputs_begin.span(), Class::Unused),
            self.jumps,
        );
        if let syn::ReturnType::Type(_, written) = &closure.output {
            let annotated = self.annotation(written);
            self.unify(written, &ty, &annotated);
        }
        let check = |this: &mut Self| this.perhaps(|this| this.expect(&closure.body, &ty));
        let (target, body) = self.within(TargetKind::Closure, None, ty.clone(), check);
        self.jumps = jumps;
        let closure = Closure {
            parameters,
            body,
            target: target.id,
            has_return: target.is_left,
        };
        (Kind::Closure(closure.into()), ty)
    }
}
