//! Closures that a built-in method takes.

use super::Infer;
use super::hint::Hint;
use super::scopes::TargetKind;
use super::ty::{Class, Ty};
use crate::check::items::Item;
use crate::check::names::{Namespace, Path};
use crate::check::resolve::Named;
use crate::check::thir::{Closure, Kind, Node, VariableId};
use crate::syntax::{bare, span_of, words};
use prisma_ir::Type;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::collections::BTreeSet;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    /// A closure, or a function that a path names, with arguments of these types. The node has the
    /// type of its result.
    pub(super) fn apply(&mut self, written: &syn::Expr, arguments: &[&Ty]) -> Node {
        self.apply_hinted(written, arguments, Hint::None)
    }

    /// With [`Hint::Iterator`], the closure's body may be one.
    pub(super) fn apply_hinted(
        &mut self,
        written: &syn::Expr,
        arguments: &[&Ty],
        hint: Hint,
    ) -> Node {
        let message = match bare(written) {
            syn::Expr::Closure(it) if it.asyncness.is_some() || it.constness.is_some() => {
                "this closure cannot be `async` or `const`".to_owned()
            }
            syn::Expr::Closure(it) if it.inputs.len() == arguments.len() => {
                let (kind, ty) = self.scoped(|this| this.closure(it, arguments, hint));
                return self.node(span_of(written), kind, ty);
            }
            syn::Expr::Reference(borrowed) => {
                return self.apply_hinted(&borrowed.expr, arguments, hint);
            }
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
                return self.apply_hinted(&closure, arguments, hint);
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

    fn closure(&mut self, closure: &syn::ExprClosure, arguments: &[&Ty], hint: Hint) -> (Kind, Ty) {
        let (moved, mut parameters) = (self.moved(closure), Vec::new());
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
        let check = |this: &mut Self| match hint {
            Hint::Iterator => this.items_of_closure(&closure.body, &ty),
            _ => this.expect(&closure.body, &ty),
        };
        let (target, body) = self.within(TargetKind::Closure, None, ty.clone(), |it| {
            it.perhaps(check)
        });
        if target.is_left && body.is_iterator() {
            let message = "a closure that gives an iterator must end in one, and cannot choose";
            self.error(
                &closure.body,
                message,
                "`filter` before it, or give a `Vec`",
            );
        }
        self.jumps = jumps;
        let closure = Closure {
            parameters,
            body,
            target: target.id,
            has_return: target.is_left,
            moved,
        };
        (Kind::Closure(closure.into()), ty)
    }

    fn items_of_closure(&mut self, body: &syn::Expr, ty: &Ty) -> Node {
        let items = match bare(body) {
            syn::Expr::Block(it) if it.label.is_none() => {
                Some(self.block(&it.block, Hint::Iterator))
            }
            other => self.link(other, Hint::None),
        };
        let items = items.unwrap_or_else(|| self.erroneous());
        self.unify(body, ty, &self.ty(&items));
        items
    }

    /// The variables that a closure names, if it is `move`.
    pub(super) fn moved(&self, closure: &syn::ExprClosure) -> Vec<(VariableId, String)> {
        let names = closure
            .capture
            .iter()
            .flat_map(|_| words(closure.body.to_token_stream()));
        let variables = BTreeSet::from_iter(names).into_iter().filter_map(|name| {
            let variable = self.visible_variable(&name)?.0;
            (!self.code.contains_key(&variable)).then_some((variable, name))
        });
        variables.collect()
    }
}
