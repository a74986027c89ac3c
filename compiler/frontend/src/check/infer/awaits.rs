//! `await_cl`, `await_paid` and `select!`.

use super::fallback::Use;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::exports::ClientBody;
use crate::check::thir::{Await, Kind, Node, Pattern, VariableId, Who};
use crate::syntax::{Select, SelectArm, bare, joined, name_of, span_of};
use prisma_ir::Type;
use proc_macro2::Span;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn lone_await(&mut self, call: &syn::ExprCall) -> Inferred {
        let (step, message) = self.await_call(call)?;
        Some((Kind::Await(step.into()), message))
    }

    pub(super) fn select(&mut self, call: &syn::Macro) -> Inferred {
        const FORM: &str =
            "write each arm as `pattern: Type = await_cl(name, who, body) => { .. }`";
        let select: Select = match call.parse_body() {
            Ok(select) => select,
            Err(error) => return self.fail(&error.span(), error.to_string(), FORM),
        };
        let ty = self.fresh(call.path.span(), Class::Unused);
        let arms = self.branches(&select.arms, |this, arm| match bare(&arm.call) {
            syn::Expr::Call(call)
                if this.is_builtin(&call.func, "await_cl")
                    || this.is_builtin(&call.func, "await_paid") =>
            {
                this.select_arm(arm, call, &ty)
            }
            other => this.fail(other, "an arm of `select!` starts with an await", FORM),
        });
        Some((Kind::Select(arms.into_iter().collect::<Option<_>>()?), ty))
    }

    fn select_arm(
        &mut self,
        written: &SelectArm,
        call: &syn::ExprCall,
        ty: &Ty,
    ) -> Option<(Await, Pattern, Node)> {
        let (step, message) = self.await_call(call)?;
        if let Some(annotation) = &written.annotation {
            let annotated = self.annotation(annotation);
            self.unify(annotation, &annotated, &message);
        }
        let pattern = self.bind_value(&written.pattern, &message);
        Some((step, pattern, self.expect(&written.body, ty)))
    }

    /// An await, and the type of its message.
    fn await_call(&mut self, call: &syn::ExprCall) -> Option<(Await, Ty)> {
        self.require_chain(&call.func, "an await");
        let [name, who, body] =
            self.exactly(&call.func, &call.args, "\"name\", |address| .., || ..")?;
        let (name, who) = (self.fixed_text(name, "the name of a step"), self.who(who));
        let (client_body, client_reads) = self.client_body(body)?;
        let at = joined(span_of(&call.func), call.paren_token.span.join());
        let ty = self.fresh(at, Class::Any);
        let ty = self.composite(at, ty);
        self.require_public(at, &ty, "a message crosses tiers".into());
        let step = Await {
            message: self.new_id(ty.clone()),
            name: name?,
            is_paid: self.is_builtin(&call.func, "await_paid"),
            who: who?,
            client_body,
            client_reads,
        };
        Some((step, ty))
    }

    /// A `String` that must be known when the contract is compiled. Lowering finds its text.
    pub(super) fn fixed_text(&mut self, written: &syn::Expr, what: &str) -> Option<Node> {
        let text = self.expr(written);
        match self.ty(&text) {
            Ty::Known(Type::String) => Some(text),
            Ty::Error => None,
            _ => self.checker.refuse_text(self.scope, written, what),
        }
    }

    /// For a value that clients see.
    fn require_public(&mut self, at: Span, ty: &Ty, why: String) {
        self.inference.note(ty, Use::Public);
        self.once_known(at, ty, move |this, ty| {
            this.checker.require_portable(this.scope, &at, ty, &why)
        });
    }

    fn who(&mut self, written: &syn::Expr) -> Option<Who> {
        const FORM: &str = "write `|a| a == self.owner`, or `|_| true` for anyone";
        let closure = match bare(written) {
            syn::Expr::Closure(closure)
                if closure.inputs.len() == 1 && closure.asyncness.is_none() =>
            {
                closure
            }
            _ => {
                return self.fail(
                    written,
                    "`who` must be a closure that takes an address",
                    FORM,
                );
            }
        };
        let mut parameter = &closure.inputs[0];
        if let syn::Pat::Type(typed) = parameter {
            let annotated = self.annotation(&typed.ty);
            self.unify(&typed.ty, &Ty::Known(Type::Address), &annotated);
            parameter = &typed.pat;
        }
        let outer = (
            std::mem::replace(&mut self.is_in_who, true),
            std::mem::take(&mut self.targets),
            self.diverges,
            self.jumps,
        );
        let who = self.scoped(|this| {
            let sender = match parameter {
                syn::Pat::Ident(binding) if binding.subpat.is_none() => {
                    this.require_new_variable(binding);
                    Some(
                        this.variables
                            .declare(name_of(&binding.ident), Ty::Known(Type::Address)),
                    )
                }
                syn::Pat::Wild(_) => None,
                _ => this.fail(
                    parameter,
                    "the parameter of `who` must be a name or `_`",
                    FORM,
                ),
            };
            Who {
                span: span_of(written),
                sender,
                condition: this.expect(&closure.body, &Ty::BOOL),
            }
        });
        (self.is_in_who, self.targets, self.diverges, self.jumps) = outer;
        Some(who)
    }

    fn client_body(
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
        Some((ClientBody { closure, constants }, reads))
    }
}
