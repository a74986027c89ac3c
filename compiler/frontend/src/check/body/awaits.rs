//! `await_cl`, `await_paid` and `select!`.

use super::fallback::Use;
use super::inference::{Class, Ty};
use super::locals::Meaning;
use super::{Body, Typed};

use crate::check::ClientBody;
use crate::check::effects::Demand;
use crate::syntax::{Select, SelectArm, bare, name_of};
use prisma_ir::{Arm, Environment, Expr, ExprKind, LocalId, Step, StepId, Stmt, Type};
use prisma_source::Span;
use syn::spanned::Spanned;

/// An await, until its function is complete and the names of its message are known.
pub struct Await {
    step: Step,
    message: Vec<LocalId>,
    client_body: ClientBody,
}

impl Body<'_, '_> {
    pub(super) fn lone_await(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let (arm, Typed { expr, ty }) = self.arm(call)?;
        Some(Typed {
            expr: Expr::block(vec![Stmt::Select(vec![arm])], expr),
            ty,
        })
    }

    pub(super) fn select(&mut self, call: &syn::Macro) -> Option<Typed> {
        const FORM: &str =
            "write each arm as `pattern: Type = await_cl(name, who, body) => { .. }`";
        let select: Select = match call.parse_body() {
            Ok(select) => select,
            Err(error) => return self.fail(&error.span(), error.to_string(), FORM),
        };
        let outcome = self.outcome(&call.path);
        let (before, mut all_diverge) = (self.diverges, true);
        let mut arms = Vec::new();
        for written in &select.arms {
            let arm = match bare(&written.call) {
                syn::Expr::Call(call)
                    if self.is_builtin(&call.func, "await_cl")
                        || self.is_builtin(&call.func, "await_paid") =>
                {
                    self.scoped(|body| body.select_arm(written, call, &outcome.ty))
                }
                other => self.fail(other, "an arm of `select!` starts with an await", FORM),
            };
            all_diverge &= std::mem::replace(&mut self.diverges, before);
            arms.push(arm.map(|(mut arm, value)| {
                outcome.store(value, &mut arm.body);
                arm
            }));
        }
        self.diverges |= all_diverge;
        Some(self.with_outcome(
            outcome,
            Stmt::Select(arms.into_iter().collect::<Option<_>>()?),
        ))
    }

    /// Adds this function's awaits to the program.
    pub(super) fn publish_awaits(&mut self) {
        for Await {
            mut step,
            message,
            client_body,
        } in std::mem::take(&mut self.awaits)
        {
            step.parameter_names = message
                .iter()
                .map(|&it| self.locals.name(it).to_owned())
                .collect();
            self.checker.program.steps.push(step);
            self.checker.client_bodies.push(client_body);
        }
    }

    fn select_arm(
        &mut self,
        written: &SelectArm,
        call: &syn::ExprCall,
        ty: &Ty,
    ) -> Option<(Arm, Expr)> {
        let (mut arm, message) = self.arm(call)?;
        if let Some(annotation) = &written.annotation {
            let annotated = self.annotation(annotation);
            self.unify(annotation, &annotated, &message.ty);
        }
        self.bind(&written.pattern, message, &mut arm.body);
        Some((arm, self.expect(&written.body, ty)))
    }

    /// An arm with an empty body, and its message.
    fn arm(&mut self, call: &syn::ExprCall) -> Option<(Arm, Typed)> {
        self.require_chain(&call.func, "an await");
        let [name, who, body] =
            self.exactly(&call.func, &call.args, "\"name\", |address| .., || ..")?;
        let abi_name = self
            .fixed_text(name, "the name of a step")
            .map(|it| self.checker.default_abi_name(self.scope, &it));
        let who = self.who(who);
        let (client_body, client_reads) = self.client_body(body)?;
        let ty = self.fresh(call, Class::Any);
        self.inference.note(&ty, Use::Public);
        let ty = self.composite(call, ty);
        let message_type = self.lower(&ty);
        self.checker
            .require_portable(self.scope, call, &message_type, "a message crosses tiers");
        let (message, value) = self.message_locals(&message_type);
        let step = Step {
            abi_name: abi_name?,
            message: message_type,
            parameter_names: Vec::new(),
            paid: self.is_builtin(&call.func, "await_paid"),
            span: Span::new(self.scope.file, name.span()),
        };
        let id = StepId(self.checker.program.steps.len() + self.awaits.len());
        self.awaits.push(Await {
            step,
            message: message.clone(),
            client_body,
        });
        Some((
            Arm {
                step: id,
                who: who?,
                client_reads,
                message,
                body: Vec::new(),
            },
            Typed { expr: value, ty },
        ))
    }

    fn message_locals(&mut self, ty: &Type) -> (Vec<LocalId>, Expr) {
        let parts = ty.spread().into_iter().enumerate().map(|(position, ty)| {
            let local = self
                .locals
                .add_temporary(&format!("arg{position}"), ty.clone());
            (local, Expr::local(local, ty))
        });
        let (locals, mut values): (Vec<LocalId>, Vec<Expr>) = parts.unzip();
        let value = match ty {
            _ if ty.is_unit() => Expr::unit(),
            Type::Tuple(_) => Expr::new(ExprKind::Aggregate(values), ty.clone()),
            _ => values.remove(0),
        };
        (locals, value)
    }

    fn who(&mut self, written: &syn::Expr) -> Option<Expr> {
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
        let outer_locals = self.outer_locals.replace(self.locals.count());
        let (targets, diverges) = (std::mem::take(&mut self.targets), self.diverges);
        let condition = self.scoped(|body| {
            match parameter {
                syn::Pat::Ident(binding) if binding.subpat.is_none() => {
                    body.require_new_variable(binding);
                    let Typed { expr, ty } = Expr::environment(Environment::Sender).into();
                    body.locals.bind_value(name_of(&binding.ident), expr, ty);
                }
                syn::Pat::Wild(_) => {}
                _ => body.error(
                    parameter,
                    "the parameter of `who` must be a name or `_`",
                    FORM,
                ),
            }
            body.expect(&closure.body, &Ty::BOOL)
        });
        (self.outer_locals, self.targets, self.diverges) = (outer_locals, targets, diverges);
        self.demand(written, Demand::Guard(condition.clone()));
        Some(condition)
    }

    fn client_body(&mut self, written: &syn::Expr) -> Option<(ClientBody, Vec<LocalId>)> {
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
            let Some(binding) = self.visible_variable(&name) else {
                continue;
            };
            let local = match binding.meaning {
                Meaning::Local(local) => local,
                Meaning::Value(_) => continue,
                Meaning::Alias(_) | Meaning::Outdated => {
                    let message = format!("client code cannot read `{name}`, which is a reference");
                    return self.fail(closure, message, "copy what it needs into a local first");
                }
            };
            if name == "self" {
                let message = "client code can only use the `self` of the split struct";
                return self.fail(closure, message, "copy what it needs into a local first");
            }
            let ty = binding.ty.clone();
            self.inference.note(&ty, Use::Public);
            let ty = self.lower(&ty);
            self.checker.require_portable(
                self.scope,
                closure,
                &ty,
                &format!("this client code reads `{name}`"),
            );
            reads.push(local);
        }
        let closure = closure.clone();
        Some((ClientBody { closure, constants }, reads))
    }
}
