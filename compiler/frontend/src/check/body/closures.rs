//! Closures that a built-in method takes. Each is written out in place.

use super::control::TargetKind;
use super::decisions::Claim;
use super::inference::Ty;
use super::subjects::Subject;
use super::{Body, Typed};
use crate::check::effects::Demand;
use crate::check::names::{Item, Named, Namespace, Path};
use crate::syntax::bare;
use prisma_ir::{Block, Expr, Stmt};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    /// Applies a closure, or a function that a path names. `claim` is on the first argument.
    pub(super) fn apply(
        &mut self,
        written: &syn::Expr,
        arguments: &[&Subject],
        claim: Claim,
    ) -> Typed {
        let message = match bare(written) {
            // `move` would give it copies of the variables around it.
            syn::Expr::Closure(it)
                if it.asyncness.is_some() || it.constness.is_some() || it.capture.is_some() =>
            {
                "this closure cannot be `move`, `async` or `const`".to_owned()
            }
            syn::Expr::Closure(it) if it.inputs.len() == arguments.len() => {
                return self.scoped(|body| body.closure(it, arguments, claim));
            }
            syn::Expr::Path(function) => {
                let name = |at| format_ident!("__argument{at}", span = written.span());
                let names: Vec<syn::Ident> = (0..arguments.len()).map(name).collect();
                let call = match (self.named_method(&function.path), &names[..]) {
                    (Some(method), [receiver, rest @ ..]) => quote!(#receiver.#method(#(#rest),*)),
                    _ => quote_spanned!(written.span()=> #function(#(#names),*)),
                };
                let closure = syn::parse_quote_spanned!(written.span()=> |#(#names),*| #call);
                return self.apply(&closure, arguments, claim);
            }
            _ => format!(
                "expected a closure like `|{}| ..`",
                ["a", "b"][..arguments.len()].join(", ")
            ),
        };
        self.error(
            written,
            message,
            "write one in place, as in `|x| x + 1`, or name a function",
        );
        self.erroneous()
    }

    /// Applies a closure that gives a `bool`.
    pub(super) fn holds(&mut self, written: &syn::Expr, argument: &Subject) -> Expr {
        let value = self.apply(written, &[argument], Claim::Glance);
        self.unify(written, &Ty::BOOL, &value.ty);
        value.expr
    }

    /// For the closures of a method that may run them more or less often than Rust's does.
    pub(super) fn require_repeatable(&mut self, at: &dyn Spanned, method: &str, code: Block) {
        self.demand(at, Demand::Repeatable(method.to_owned(), code));
    }

    /// The last name of a path such as `Option::is_some`, if it takes `self`.
    fn named_method<'p>(&self, written: &'p syn::Path) -> Option<&'p syn::Ident> {
        let (declarations, path) = (self.checker.declarations, Path::from(written));
        let takes_self = match declarations.peek(self.scope, &path, Namespace::Value)? {
            Named::Item(Item::Function(it)) => declarations[it].signature.receiver().is_some(),
            Named::Associated => {
                let owner = path.prefix(written.segments.len() - 1);
                declarations.peek(self.scope, &owner, Namespace::Type)
                    == Some(Named::Builtin("Option".into()))
            }
            Named::Item(_) | Named::Variant(..) | Named::Builtin(_) => false,
        };
        takes_self.then_some(&written.segments.last()?.ident)
    }

    fn closure(
        &mut self,
        closure: &syn::ExprClosure,
        arguments: &[&Subject],
        mut claim: Claim,
    ) -> Typed {
        let mut out = Vec::new();
        for (mut parameter, argument) in closure.inputs.iter().zip(arguments) {
            if let syn::Pat::Type(typed) = parameter {
                let annotated = self.annotation(&typed.ty);
                self.unify(&typed.ty, &argument.ty, &annotated);
                parameter = &typed.pat;
            }
            self.bind_subject(parameter, argument, claim, &mut out);
            claim = Claim::Glance;
        }
        let (outcome, before) = (self.outcome(&closure.inputs_begin), self.diverges);
        if let syn::ReturnType::Type(_, written) = &closure.output {
            let annotated = self.annotation(written);
            self.unify(written, &outcome.ty, &annotated);
        }
        let ty = outcome.ty.clone();
        let check = |body: &mut Self| body.expect(&closure.body, &ty);
        let (target, mut value) = self.within(TargetKind::Closure, None, outcome, check);
        self.diverges = before;
        if target.is_left {
            let mut body = Vec::new();
            target.outcome.store(value, &mut body);
            value = self
                .with_outcome(target.outcome, Stmt::Labelled(target.label, body))
                .expr;
        }
        Typed {
            expr: Expr::block(out, value),
            ty,
        }
    }
}
