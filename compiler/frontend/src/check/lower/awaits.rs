//! The awaits and `select!`. A stake, an opening and a deadline become checks and further arms.

use super::Lower;
use super::locals::Meaning;
use super::snippets::{is_quiet, op};
use crate::check::effects::Demand;
use crate::check::exports::ClientBody;
use crate::check::thir::{Answer, Await, Deadline, Kind, Node, Pattern, VariableId, Who};
use prisma_ir::{
    Arm, BinaryOp, Block, Builtin, Code, Effects, Environment, Expr, ExprKind, Failure, LocalId,
    Step, StepId, StepKind, Stmt, Type, truth,
};
use prisma_source::Span;

/// The code of one await.
struct Waiting {
    arm: Arm,
    /// With a deadline: the timeout's arm, and the flag that tells whether `arm` was taken.
    timeout: Option<(Arm, LocalId)>,
    /// What it gives.
    value: Expr,
}

impl Lower<'_, '_> {
    pub(super) fn lone_await(&mut self, step: &Await) -> Option<Expr> {
        let mut out = Vec::new();
        let Waiting {
            arm,
            timeout,
            value,
        } = self.wait_for(step, &mut out)?;
        let mut arms = vec![arm];
        if let Some((late, in_time)) = timeout {
            self.unjoined.insert(late.step, in_time);
            arms.push(late);
        }
        out.push(Stmt::Select(arms));
        Some(Expr::block(out, value))
    }

    pub(super) fn select(&mut self, written: &[(Await, Pattern, Node)], ty: &Type) -> Option<Expr> {
        let outcome = self.locals.outcome(ty);
        // `shared` is the code that an arm and its timeout both go on with.
        let (mut out, mut arms, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        let lowered = written.iter().map(|(step, pattern, body)| {
            self.scoped(|this| {
                let Waiting {
                    mut arm,
                    timeout,
                    value,
                } = this.wait_for(step, &mut out)?;
                let mut code = Vec::new();
                this.bind(pattern, value, &mut code)?;
                outcome.store(this.expr(body), &mut code);
                let Some((late, in_time)) = timeout else {
                    arm.body.append(&mut code);
                    arms.push(arm);
                    return Some(());
                };
                let mut pair = [arm, late];
                this.join(&mut pair, in_time, &mut out, &mut code, None);
                if !code.is_empty() {
                    let label = this.new_label();
                    pair.iter_mut()
                        .for_each(|it| it.body.push(Stmt::Break(label)));
                    shared.push((label, code));
                }
                arms.extend(pair);
                Some(())
            })
        });
        let lowered: Vec<Option<()>> = lowered.collect();
        lowered.into_iter().collect::<Option<()>>()?;
        let mut select = Stmt::Select(arms);
        for (label, code) in shared {
            let end = self.new_label();
            let wait = Stmt::Labelled(label, vec![select, Stmt::Break(end)]);
            select = Stmt::Labelled(end, [vec![wait], code].concat());
        }
        Some(Expr::block(out, outcome.after(select)))
    }

    /// Code that goes on as if a late stake had been paid would pay out Ether of others.
    pub(super) fn require_no_lost_stake(&mut self, dropped: &Node) {
        if let Kind::Await(step) = &dropped.kind
            && let (Answer::Stake(_), Some(_)) = (&step.answer, &step.deadline)
        {
            let message = "this drops the `Option` that tells if the stake was paid";
            let help = "test it with `is_none()`, or write `let _ =` if that does not matter";
            self.error(&dropped.span, message, help);
        }
    }

    /// `out` runs when the await is reached.
    fn wait_for(&mut self, step: &Await, out: &mut Block) -> Option<Waiting> {
        let name = self.fixed_text(&step.name, "the name of a step")?;
        let (who, ty) = (self.who(&step.who, out), &self.types[step.message]);
        let (mut client_reads, mut body, mut client_body) = (Vec::new(), Vec::new(), None);
        let (kind, paid, subject, (message, received)) = match &step.answer {
            Answer::Body {
                is_paid,
                code,
                reads,
            } => {
                client_reads = self.client_reads(code, reads)?;
                client_body = Some(ClientBody::clone(code));
                (StepKind::Message, *is_paid, None, self.message_locals(ty))
            }
            Answer::Stake(amount) => {
                let amount = self.stake(amount, out);
                body.push(require_equal(
                    Expr::environment(Environment::Value),
                    &amount,
                    "stake",
                ));
                (StepKind::Stake, true, Some(amount), self.message_locals(ty))
            }
            Answer::Opening(node) => {
                let sealed = self.on_arrival(|this| this.expr(node));
                self.demand(&node.span, Demand::Guard("sealed", sealed.clone()));
                let named = [("value", ty.clone()), ("salt", Type::B256)];
                let (locals, mut parts) = self.temporaries(named);
                let secret = parts[0].clone();
                parts.insert(0, Expr::environment(Environment::Sender));
                let hash = Expr::builtin(
                    Builtin::Keccak256,
                    vec![Expr::builtin(Builtin::AbiEncode, parts)],
                );
                body.push(require_equal(hash.cast(sealed.ty.clone()), &sealed, "seal"));
                (StepKind::Opening, false, Some(sealed), (locals, secret))
            }
        };
        let deadline = (step.deadline.as_ref()).map(|it| (it, self.deadline(it, &name, out)));
        let declared = Step {
            message: match kind {
                StepKind::Opening => Type::Tuple([ty.clone(), Type::B256].into()),
                _ => ty.clone(),
            },
            paid,
            ..self.bare_step(&name, &step.name, kind)
        };
        let id = self.add_step(declared, &message, client_body);
        let mut arm = Arm {
            step: id,
            who,
            client_reads,
            subject,
            message,
            body,
        };
        let Some((written, deadline)) = deadline else {
            return Some(Waiting {
                arm,
                timeout: None,
                value: received,
            });
        };
        let late = self.timeout(&mut arm, written, &deadline)?;
        let in_time = self.locals.add_temporary("in_time", Type::Bool);
        let ty = Type::option(received.ty.clone());
        let parts = vec![Expr::local(in_time, Type::Bool), received.stored()];
        Some(Waiting {
            arm,
            timeout: Some((late, in_time)),
            value: Expr::new(ExprKind::Aggregate(parts), ty),
        })
    }

    /// A step without a message or Ether.
    pub(super) fn bare_step(&mut self, name: &str, at: &Node, kind: StepKind) -> Step {
        Step {
            abi_name: self.checker.default_abi_name(self.scope, name),
            message: Type::unit(),
            parameter_names: Vec::new(),
            paid: false,
            of_instance: false,
            kind,
            span: Span::new(self.scope.file, at.span),
        }
    }

    pub(super) fn add_step(
        &mut self,
        step: Step,
        message: &[LocalId],
        body: Option<ClientBody>,
    ) -> StepId {
        self.steps.push((step, message.to_vec(), body));
        StepId(self.checker.program.steps.len() + self.steps.len() - 1)
    }

    /// Closes `arm` at the deadline, and gives the arm that opens then.
    fn timeout(&mut self, arm: &mut Arm, written: &Deadline, deadline: &Expr) -> Option<Arm> {
        let now = Expr::environment(Environment::Now);
        let [mut is_open, mut is_late] =
            [BinaryOp::Le, BinaryOp::Gt].map(|it| op(&now, it, deadline));
        self.stamp(written.time.span, &mut is_open);
        self.stamp(written.name.span, &mut is_late);
        if truth(&arm.who) != Some(true) {
            is_open = op(&arm.who, BinaryOp::And, &is_open);
            is_open.loc = arm.who.loc.clone();
        }
        arm.who = is_open;
        let name = self.fixed_text(&written.name, "the name of a step")?;
        let kind = StepKind::Timeout {
            of: arm.step,
            is_relative: written.is_relative,
        };
        let step = self.bare_step(&name, &written.name, kind);
        Some(Arm {
            step: self.add_step(step, &[], None),
            who: is_late,
            client_reads: Vec::new(),
            subject: None,
            message: Vec::new(),
            body: Vec::new(),
        })
    }

    fn deadline(&mut self, written: &Deadline, step: &str, out: &mut Block) -> Expr {
        let mut time = self.expr(&written.time).cast(Type::U256);
        if written.is_relative {
            time = Expr::binary(BinaryOp::Add, Expr::environment(Environment::Now), time);
        }
        self.stamp(written.time.span, &mut time);
        self.lasting(&format!("{step}_deadline"), time, out)
    }

    fn stake(&mut self, node: &Node, out: &mut Block) -> Expr {
        let amount = self.expr(node).cast(Type::U256);
        if amount.any_expr(|it| it.kind == ExprKind::Environment(Environment::Sender)) {
            let message = "`sender()` in a stake could mean this step's sender or the last one's";
            let help = "compute it in a `let` before; an amount for each sender needs `await_paid`";
            self.error(&node.span, message, help);
        }
        self.lasting("stake", amount, out)
    }

    /// What only reads variables needs no storage of its own. All else is evaluated in `out`.
    fn lasting(&mut self, name: &str, value: Expr, out: &mut Block) -> Expr {
        match is_quiet(&value) && !value.any_expr(|it| it.own_effects() != Effects::NONE) {
            true => value,
            false => self.locals.variable(name, value, out),
        }
    }

    fn message_locals(&mut self, ty: &Type) -> (Vec<LocalId>, Expr) {
        let parts = ty.spread().into_iter().enumerate();
        let (locals, mut values) = self.temporaries(parts.map(|(at, ty)| (format!("arg{at}"), ty)));
        let value = match ty {
            _ if ty.is_unit() => Expr::unit(),
            Type::Tuple(_) => Expr::new(ExprKind::Aggregate(values), ty.clone()),
            _ => values.remove(0),
        };
        (locals, value)
    }

    /// New locals, and a read of each.
    pub(super) fn temporaries(
        &mut self,
        named: impl IntoIterator<Item = (impl AsRef<str>, Type)>,
    ) -> (Vec<LocalId>, Vec<Expr>) {
        let temporaries = named.into_iter().map(|(name, ty)| {
            let local = self.locals.add_temporary(name.as_ref(), ty.clone());
            (local, Expr::local(local, ty))
        });
        temporaries.unzip()
    }

    /// For code that runs when a message arrives, and on clients, so that it may change no local.
    fn on_arrival(&mut self, lower: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer_locals = self.outer_locals.replace(self.locals.count());
        let value = self.scoped(lower);
        self.outer_locals = outer_locals;
        value
    }

    fn who(&mut self, who: &Who, out: &mut Block) -> Expr {
        let sender = Expr::environment(Environment::Sender);
        // Without a closure, `sender()` and `value()` are those of the message before.
        let stand_in = (who.sender.filter(|_| !who.is_closure)).map(|_| {
            Expr::local(
                self.locals.add_temporary("sender", Type::Address),
                Type::Address,
            )
        });
        let mut condition = self.on_arrival(|this| {
            if let Some(variable) = who.sender {
                let value = stand_in.as_ref().unwrap_or(&sender);
                this.locals.bind_value(variable, value.clone());
            }
            this.expr(&who.condition)
        });
        if let Some(stand_in) = stand_in {
            for earlier in [Environment::Sender, Environment::Value] {
                let read = Expr::environment(earlier);
                if condition.any_expr(|it| *it == read) {
                    let kept = self.locals.variable(earlier.name(), read.clone(), out);
                    substitute(&mut condition, &read, &kept);
                }
            }
            substitute(&mut condition, &stand_in, &sender);
            self.demand(&who.span, Demand::Parties(condition.clone()));
        }
        self.demand(&who.span, Demand::Guard("who", condition.clone()));
        condition
    }

    fn client_reads(
        &mut self,
        code: &ClientBody,
        variables: &[(VariableId, String)],
    ) -> Option<Vec<LocalId>> {
        let mut reads = Vec::new();
        for (variable, name) in variables {
            match self.locals.lookup(*variable)?.meaning {
                Meaning::Local(local) => reads.push(local),
                Meaning::Value(_) => {}
                Meaning::Alias(_) | Meaning::Outdated => {
                    let message = format!("client code cannot read `{name}`, which is a reference");
                    return self.fail(
                        &code.closure,
                        message,
                        "copy what it needs into a local first",
                    );
                }
            }
        }
        Some(reads)
    }
}

fn require_equal(found: Expr, wanted: &Expr, reason: &str) -> Stmt {
    let is_equal = Expr::binary(BinaryOp::Eq, found, wanted.clone());
    Stmt::require(is_equal, Failure::Reason(reason.into()))
}

fn substitute(code: &mut Expr, old: &Expr, new: &Expr) {
    code.rewrite_exprs(|it| {
        if it == old {
            it.kind = new.kind.clone();
        }
    });
}
