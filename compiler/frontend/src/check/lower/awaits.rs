//! `await_cl`, `await_paid` and `select!`.

use super::Lower;
use super::locals::Meaning;
use crate::check::effects::Demand;
use crate::check::thir::{Await, Node, Pattern, Who};
use prisma_ir::{Arm, Environment, Expr, ExprKind, LocalId, Step, StepId, Stmt, Type};
use prisma_source::Span;

impl Lower<'_, '_> {
    pub(super) fn select(&mut self, arms: &[(Await, Pattern, Node)], ty: &Type) -> Option<Expr> {
        let outcome = self.locals.outcome(ty);
        let arms = arms.iter().map(|(step, pattern, body)| {
            self.scoped(|this| {
                let (mut arm, message) = this.arm(step)?;
                this.bind(pattern, message, &mut arm.body)?;
                outcome.store(this.expr(body), &mut arm.body);
                Some(arm)
            })
        });
        let arms: Vec<Option<Arm>> = arms.collect();
        Some(outcome.after(Stmt::Select(arms.into_iter().collect::<Option<_>>()?)))
    }

    /// An arm with an empty body, and its message.
    pub(super) fn arm(&mut self, step: &Await) -> Option<(Arm, Expr)> {
        let name = self.fixed_text(&step.name, "the name of a step")?;
        let (who, client_reads) = (self.who(&step.who), self.client_reads(step)?);
        let ty = &self.types[step.message];
        let (message, value) = self.message_locals(ty);
        let declared = Step {
            abi_name: self.checker.default_abi_name(self.scope, &name),
            message: ty.clone(),
            parameter_names: Vec::new(),
            paid: step.is_paid,
            of_instance: false,
            span: Span::new(self.scope.file, step.name.span),
        };
        let id = StepId(self.checker.program.steps.len() + self.steps.len());
        self.steps
            .push((declared, message.clone(), step.client_body.clone()));
        Some((
            Arm {
                step: id,
                who,
                client_reads,
                message,
                body: Vec::new(),
            },
            value,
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

    fn who(&mut self, who: &Who) -> Expr {
        let outer_locals = self.outer_locals.replace(self.locals.count());
        let condition = self.scoped(|this| {
            if let Some(sender) = who.sender {
                this.locals
                    .bind_value(sender, Expr::environment(Environment::Sender));
            }
            this.expr(&who.condition)
        });
        self.outer_locals = outer_locals;
        self.demand(&who.span, Demand::Guard(condition.clone()));
        condition
    }

    fn client_reads(&mut self, step: &Await) -> Option<Vec<LocalId>> {
        let mut reads = Vec::new();
        for (variable, name) in &step.client_reads {
            match self.locals.lookup(*variable)?.meaning {
                Meaning::Local(local) => reads.push(local),
                Meaning::Value(_) => {}
                Meaning::Alias(_) | Meaning::Outdated => {
                    let message = format!("client code cannot read `{name}`, which is a reference");
                    return self.fail(
                        &step.client_body.closure,
                        message,
                        "copy what it needs into a local first",
                    );
                }
            }
        }
        Some(reads)
    }
}
