//! The awaits, their deadlines, and `select!`.

use super::fallback::Use;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::thir::{
    Answer, Await, Deadline, Family, Kind, MethodCall, Node, Pattern, VariableId, Who,
};
use crate::syntax::{Select, SelectArm, bare, joined, name_of, span_of};
use prisma_ir::{BinaryOp, Type};
use proc_macro2::Span;
use syn::spanned::Spanned;

pub const AWAITS: [&str; 4] = ["await_cl", "await_paid", "await_stake", "await_open"];
pub const DEADLINES: [&str; 2] = ["until", "within"];

const WHO_FORMS: &str =
    "write an `Address`, an array or `Vec` of them, `Anyone`, or a closure such as `|a| a != host`";

/// The `.until(..)` or `.within(..)` after an await.
type Limit<'s> = Option<&'s syn::ExprMethodCall>;

impl Infer<'_, '_> {
    pub(super) fn lone_await(&mut self, call: &syn::ExprCall, limit: Limit) -> Inferred {
        let (step, ty) = self.await_call(call, limit)?;
        Some((Kind::Await(step.into()), ty))
    }

    /// The await, if this gives one a deadline.
    pub(super) fn await_with_deadline<'s>(
        &self,
        call: &'s syn::ExprMethodCall,
    ) -> Option<&'s syn::ExprCall> {
        let step = self.as_await(&call.receiver)?;
        DEADLINES.contains(&&*name_of(&call.method)).then_some(step)
    }

    fn as_await<'s>(&self, written: &'s syn::Expr) -> Option<&'s syn::ExprCall> {
        let syn::Expr::Call(call) = bare(written) else {
            return None;
        };
        (AWAITS.iter().any(|it| self.is_builtin(&call.func, it))).then_some(call)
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
            syn::Expr::MethodCall(limit) if let Some(call) = this.await_with_deadline(limit) => {
                this.select_arm(arm, call, Some(limit), &ty)
            }
            other => match this.as_await(other) {
                Some(call) => this.select_arm(arm, call, None, &ty),
                None => this.fail(other, "an arm of `select!` starts with an await", FORM),
            },
        });
        Some((Kind::Select(arms.into_iter().collect::<Option<_>>()?), ty))
    }

    fn select_arm(
        &mut self,
        written: &SelectArm,
        call: &syn::ExprCall,
        limit: Limit,
        ty: &Ty,
    ) -> Option<(Await, Pattern, Node)> {
        let (step, message) = self.await_call(call, limit)?;
        if let Some(annotation) = &written.annotation {
            let annotated = self.annotation(annotation);
            self.unify(annotation, &annotated, &message);
        }
        let pattern = self.bind_value(&written.pattern, &message);
        Some((step, pattern, self.expect(&written.body, ty)))
    }

    /// An await, and the type of what it gives.
    fn await_call(&mut self, call: &syn::ExprCall, limit: Limit) -> Option<(Await, Ty)> {
        self.require_chain(&call.func, "an await");
        let word = AWAITS
            .into_iter()
            .find(|it| self.is_builtin(&call.func, it))?;
        let usage = match word {
            "await_stake" => "\"name\", who, amount",
            "await_open" => "\"name\", who, sealed",
            _ => "\"name\", |address| .., || ..",
        };
        let [name, who, last] = self.exactly(&call.func, &call.args, usage)?;
        let (name, who) = (self.fixed_text(name, "the name of a step"), self.who(who));
        let at = joined(span_of(&call.func), call.paren_token.span.join());
        let (answer, ty) = match word {
            "await_stake" => (Answer::Stake(self.quantity(last)), Ty::unit()),
            "await_open" => self.opening(last)?,
            _ => {
                let (code, reads) = self.client_body(last)?;
                let (is_paid, code) = (word == "await_paid", code.into());
                // Code may ask only whether the message came.
                let ty = self.fresh(at, limit.map_or(Class::Any, |_| Class::Unused));
                if let Some(stated) = self.stated_message(last, is_paid) {
                    self.inference.unify(&ty, &stated);
                }
                (
                    Answer::Body {
                        is_paid,
                        code,
                        reads,
                    },
                    self.composite(at, ty),
                )
            }
        };
        self.require_public(at, &ty, "a message crosses tiers".into());
        let deadline = limit.map(|limit| self.deadline(limit));
        let step = Await {
            message: self.new_id(ty.clone()),
            name: name?,
            who: who?,
            answer,
            deadline: deadline.map_or(Some(None), |it| it.map(Some))?,
        };
        Some((
            step,
            if limit.is_some() {
                Ty::Option(ty.into())
            } else {
                ty
            },
        ))
    }

    fn opening(&mut self, written: &syn::Expr) -> Option<(Answer, Ty)> {
        let sealed = self.on_arrival(|this| this.value(written));
        let (found, secret) = (self.ty(&sealed), self.inference.fresh(Class::Any));
        if !(self.inference).unify(&found, &Ty::Sealed(secret.clone().into())) {
            let help = "give the commitment the type `Sealed<T>`, and make it with `seal(value)`";
            return self.refuse(written, &found, "cannot be opened", help);
        }
        (!matches!(found, Ty::Error)).then_some((Answer::Opening(sealed), secret))
    }

    fn deadline(&mut self, call: &syn::ExprMethodCall) -> Option<Deadline> {
        self.require_no_turbofish(call)?;
        let is_relative = name_of(&call.method) == "within";
        let usage = match is_relative {
            true => "seconds, \"late\"",
            false => "deadline, \"late\"",
        };
        let [time, name] = self.exactly(&call.method, &call.args, usage)?;
        Some(Deadline {
            time: self.quantity(time),
            is_relative,
            name: self.fixed_text(name, "the name of a step")?,
        })
    }

    /// An amount or a time: a `U256`, unless it has another unsigned type.
    pub(super) fn quantity(&mut self, written: &syn::Expr) -> Node {
        let value = self.unsigned(written, None);
        self.inference
            .unify(&self.ty(&value), &Ty::Known(Type::U256));
        self.loaded(value)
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
    pub(super) fn require_public(&mut self, at: Span, ty: &Ty, why: String) {
        self.inference.note(ty, Use::Public);
        self.once_known(at, ty, move |this, ty| {
            this.checker.require_portable(this.scope, &at, ty, &why)
        });
    }

    /// For code that runs when a message arrives, and on clients, so that no jump may leave it.
    fn on_arrival<T>(&mut self, infer: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (
            std::mem::replace(&mut self.is_in_who, true),
            std::mem::take(&mut self.targets),
            self.diverges,
            self.jumps,
        );
        let result = self.scoped(infer);
        (self.is_in_who, self.targets, self.diverges, self.jumps) = outer;
        result
    }

    fn who(&mut self, written: &syn::Expr) -> Option<Who> {
        let span = span_of(written);
        let (sender, condition) = self.on_arrival(|this| match bare(written) {
            syn::Expr::Closure(closure) => this.who_closure(closure),
            _ if this.is_builtin(written, "Anyone") => {
                let always = Kind::Word(alloy_primitives::U256::ONE);
                Some((None, this.node(span, always, Ty::BOOL)))
            }
            _ => this.parties(written),
        })?;
        Some(Who {
            span,
            sender,
            condition,
            is_closure: matches!(bare(written), syn::Expr::Closure(_)),
        })
    }

    fn who_closure(&mut self, closure: &syn::ExprClosure) -> Option<(Option<VariableId>, Node)> {
        if closure.inputs.len() != 1 || closure.asyncness.is_some() {
            return self.fail(
                closure,
                "a closure as `who` must take an address",
                WHO_FORMS,
            );
        }
        let mut parameter = &closure.inputs[0];
        if let syn::Pat::Type(typed) = parameter {
            let annotated = self.annotation(&typed.ty);
            self.unify(&typed.ty, &Ty::Known(Type::Address), &annotated);
            parameter = &typed.pat;
        }
        let sender = match parameter {
            syn::Pat::Ident(binding) if binding.subpat.is_none() => {
                self.require_new_variable(binding);
                let name = name_of(&binding.ident);
                Some(self.variables.declare(name, Ty::Known(Type::Address)))
            }
            syn::Pat::Wild(_) => None,
            _ => {
                let message = "the parameter of `who` must be a name or `_`";
                self.fail(parameter, message, WHO_FORMS)
            }
        };
        Some((sender, self.expect(&closure.body, &Ty::BOOL)))
    }

    /// What `|a| a == party` or `|a| parties.contains(&a)` would give.
    fn parties(&mut self, written: &syn::Expr) -> Option<(Option<VariableId>, Node)> {
        let (span, address) = (span_of(written), Ty::Known(Type::Address));
        let parties = self.operand(written)?;
        let (ty, variable) = (self.ty(&parties), self.variables.new_id());
        let element = self.element_type(&ty);
        if !(self.inference).unify(element.as_ref().unwrap_or(&ty), &address) {
            return self.refuse(
                written,
                &ty,
                "does not say who may take the step",
                WHO_FORMS,
            );
        }
        let sender = self.node(span, Kind::Variable(variable), address);
        let test = match element {
            None => Kind::Binary(BinaryOp::Eq, sender.into(), self.loaded(parties).into()),
            Some(_) => Kind::Method(Box::new(MethodCall {
                family: Family::Sequence,
                name: "contains".into(),
                span,
                receiver: parties,
                arguments: vec![sender],
            })),
        };
        Some((Some(variable), self.node(span, test, Ty::BOOL)))
    }
}
