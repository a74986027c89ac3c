//! `if`, loops, labelled blocks, closures and jumps.

use super::Lower;
use super::decision::Claim;
use super::flatten::{Outcome, deliver, discard, effect, statements};
use super::snippets::when;
use super::subject::Subject;
use crate::check::effects::Demand;
use crate::check::thir::{Clause, Kind, Node, TargetId};
use prisma_ir::{Block, Code, Expr, ExprKind, For, Label, Stmt, Type, negate};
use syn::spanned::Spanned;

/// The code of a [`Clause`].
struct Condition {
    before: Block,
    test: Expr,
    /// Binds the names, once the test holds.
    lets: Block,
}

impl Lower<'_, '_> {
    pub(super) fn conditional(
        &mut self,
        clauses: &[Clause],
        then: &Node,
        otherwise: Option<&Node>,
    ) -> Option<Expr> {
        let (mut conditions, then) =
            self.scoped(|this| Some((this.conditions(clauses)?, this.expr(then))))?;
        let otherwise = otherwise.map_or_else(Expr::unit, |it| self.expr(it));
        if conditions.len() == 1 {
            let Condition { before, test, lets } = conditions.remove(0);
            return Some(Expr::block(
                before,
                Expr::choose(test, Expr::block(lets, then), otherwise),
            ));
        }
        let (outcome, label, mut inner) =
            (self.locals.outcome(&then.ty), self.new_label(), Vec::new());
        outcome.store(then, &mut inner);
        inner.push(Stmt::Break(label));
        for Condition {
            mut before,
            test,
            mut lets,
        } in conditions.into_iter().rev()
        {
            lets.extend(inner);
            before.push(when(test, lets));
            inner = before;
        }
        outcome.store(otherwise, &mut inner);
        Some(outcome.after(Stmt::Labelled(label, inner)))
    }

    /// The variables stay bound.
    fn conditions(&mut self, clauses: &[Clause]) -> Option<Vec<Condition>> {
        let conditions = clauses.iter().map(|clause| {
            let (mut before, mut lets) = (Vec::new(), Vec::new());
            let test = match clause {
                Clause::Test(test) => self.expr(test),
                Clause::Let(pattern, subject) => {
                    let subject = self.subject(subject, &mut before)?;
                    let decision = self.pattern(pattern, &subject)?.decision;
                    self.declare_names(&decision, Claim::Sole, &mut lets);
                    decision.test()
                }
            };
            Some(Condition { before, test, lets })
        });
        conditions.collect()
    }

    pub(super) fn while_loop(
        &mut self,
        target: TargetId,
        clauses: &[Clause],
        body: &Node,
    ) -> Option<Expr> {
        let (label, _) = self.enter(target, &Type::unit());
        // The condition is a target of its own, and so it has a label.
        self.new_label();
        let (mut conditions, rest) =
            self.scoped(|this| Some((this.conditions(clauses)?, statements(this.expr(body)))))?;
        let is_own_jump =
            |it: &Stmt| matches!(it, Stmt::Break(to) | Stmt::Continue(to) if *to == label);
        if matches!(clauses, [Clause::Test(_)]) && !conditions[0].test.any_stmt(is_own_jump) {
            return Some(effect(vec![Stmt::While(
                label,
                conditions.remove(0).test,
                rest,
            )]));
        }
        let mut body = Vec::new();
        for Condition { before, test, lets } in conditions {
            body.extend(before);
            body.push(when(negate(test), vec![Stmt::Break(label)]));
            body.extend(lets);
        }
        body.extend(rest);
        Some(effect(vec![Stmt::While(label, Expr::bool(true), body)]))
    }

    pub(super) fn endless_loop(&mut self, target: TargetId, body: &Node, ty: &Type) -> Expr {
        let (label, outcome) = self.enter(target, ty);
        outcome.after(Stmt::While(
            label,
            Expr::bool(true),
            statements(self.expr(body)),
        ))
    }

    /// A loop over `start..end`. `body` is given the counter and the loop's label.
    pub(super) fn count_up(
        &mut self,
        start: Expr,
        end: Expr,
        body: impl FnOnce(&mut Self, Expr, Label) -> Block,
    ) -> Stmt {
        let counter = self.locals.add_named("position".into(), end.ty.clone());
        let label = self.new_label();
        let body = body(self, Expr::local(counter, end.ty.clone()), label);
        Stmt::For(Box::new(For {
            label,
            counter,
            start,
            end,
            body,
        }))
    }

    pub(super) fn labelled_block(&mut self, target: TargetId, value: &Node, ty: &Type) -> Expr {
        let ((label, outcome), mut body) = (self.enter(target, ty), Vec::new());
        outcome.store(self.expr(value), &mut body);
        outcome.after(Stmt::Labelled(label, body))
    }

    /// Writes a closure out in place. `claim` is on the first argument.
    pub(super) fn apply(&mut self, node: &Node, arguments: &[&Subject], mut claim: Claim) -> Expr {
        let Kind::Closure(closure) = &node.kind else {
            unreachable!("inference found a closure");
        };
        self.scoped(|this| {
            let mut out = Vec::new();
            this.capture(closure, &mut out);
            for (parameter, argument) in closure.parameters.iter().zip(arguments) {
                let bound = this.bind_subject(parameter, argument, claim, &mut out);
                this.recover(bound);
                claim = Claim::Glance;
            }
            if closure.has_return {
                return Expr::block(
                    out,
                    this.labelled_block(closure.target, &closure.body, this.ty(node)),
                );
            }
            this.enter(closure.target, this.ty(node));
            Expr::block(out, this.expr(&closure.body))
        })
    }

    /// Applies a closure that gives a `bool`.
    pub(super) fn holds(&mut self, closure: &Node, argument: &Subject) -> Expr {
        self.apply(closure, &[argument], Claim::Glance)
    }

    /// For the closures of a method that may run them more or less often than Rust's does.
    pub(super) fn require_repeatable(&mut self, at: &dyn Spanned, method: &str, code: Block) {
        self.demand(at, Demand::Repeatable(method.to_owned(), code));
    }

    /// Gives a target its label, and a place for its value.
    fn enter(&mut self, target: TargetId, ty: &Type) -> (Label, Outcome) {
        let exit = (self.new_label(), self.locals.outcome(ty));
        self.targets.insert(target, exit.clone());
        exit
    }

    pub(super) fn break_with(&mut self, target: TargetId, value: &Node) -> Block {
        let ((label, outcome), mut out) = (self.targets[&target].clone(), Vec::new());
        outcome.store(self.expr(value), &mut out);
        out.push(Stmt::Break(label));
        out
    }

    /// See [`Signature::ir_returns`].
    pub(super) fn return_value(&mut self, value: Expr, out: &mut Block) {
        let Some(signature) = self.signature else {
            return;
        };
        deliver(value, out, &mut |value, out| {
            let copies = signature
                .copies()
                .map(|it| Expr::read(it.home.clone(), it.ty.clone()));
            let mut results: Vec<Expr> = copies.collect();
            match signature.returns.is_unit() {
                true => discard(value, out),
                false if results.is_empty() => results.push(value),
                false => results.push(self.locals.repeatable("result", value, out)),
            }
            out.push(Stmt::Return(match results.len() {
                0 | 1 => results.pop().unwrap_or_else(Expr::unit),
                _ => Expr::new(ExprKind::Aggregate(results), signature.ir_returns()),
            }));
        });
    }
}
