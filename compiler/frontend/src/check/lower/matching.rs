//! `match` and `matches!`, which become a chain of `if`s.

use super::Lower;
use super::decision::{Claim, Decision};
use super::exhaustiveness::{Coverage, Shape, coverage};
use super::patterns::Matcher;
use super::snippets::{all_of, increment, may_change, op, require, word};
use super::subject::{Home, Mode, Subject};
use crate::check::thir::{Case, Node};
use crate::limits;
use prisma_ir::{BinaryOp, Block, Expr, Panic, Stmt, negate};

/// The code of a [`Case`].
struct Trial {
    /// Runs before the condition.
    before: Block,
    condition: Option<Expr>,
    decision: Decision,
    /// `None` with a guard.
    shape: Option<Shape>,
}

impl Lower<'_, '_> {
    pub(super) fn match_expr(&mut self, matched: &Node, arms: &[(Case, Node)]) -> Option<Expr> {
        let (mut out, mut trials, mut shapes) = (Vec::new(), Vec::new(), Vec::new());
        let mut subject = self.subject(matched, &mut out)?;
        for (case, body) in arms {
            let mut trial = self.trial(case, &mut subject)?;
            let mut value = self.with_names(&trial.decision, Claim::Shared, body);
            self.stamp(case.pattern.span, &mut value);
            shapes.extend(trial.shape.take());
            trials.push((trial, value));
        }
        self.require_coverage(matched, &shapes);
        // Some arm matches, so the last needs no test, unless a spec's number is out of range.
        let no_match = trials.last().filter(|_| self.is_spec()).map(|(_, value)| {
            let failure = require(Expr::bool(false), Panic::Overflow);
            Expr::block(vec![failure], Expr::zero(value.ty.clone()))
        });
        let chain = trials
            .into_iter()
            .rev()
            .fold(no_match, |rest, (trial, value)| {
                let value = match (trial.condition, rest) {
                    (Some(condition), Some(rest)) => Expr::choose(condition, value, rest),
                    _ => value,
                };
                Some(Expr::block(trial.before, value))
            });
        Some(Expr::block(out, chain?))
    }

    pub(super) fn matches(&mut self, matched: &Node, case: &Case) -> Option<Expr> {
        let mut out = Vec::new();
        let mut subject = self.subject(matched, &mut out)?;
        let trial = self.trial(case, &mut subject)?;
        out.extend(trial.before);
        Some(Expr::block(
            out,
            trial.condition.unwrap_or_else(|| Expr::bool(true)),
        ))
    }

    /// `value`, with the names of a pattern in scope.
    fn with_names(&mut self, decision: &Decision, claim: Claim, value: &Node) -> Expr {
        self.scoped(|this| {
            let mut lets = Vec::new();
            this.declare_names(decision, claim, &mut lets);
            Expr::block(lets, this.expr(value))
        })
    }

    fn trial(&mut self, case: &Case, subject: &mut Subject) -> Option<Trial> {
        let Matcher { decision, shape } = self.pattern(&case.pattern, subject)?;
        let mut trial = Trial {
            before: Vec::new(),
            condition: decision.condition(),
            decision,
            shape: case.guard.is_none().then_some(shape),
        };
        let Some(guard) = &case.guard else {
            return Some(trial);
        };
        let choice = self.number_the_ways(case, &mut trial);
        let guard = self.with_names(&trial.decision, Claim::Glance, guard);
        // Rust lets a guard change the parts that no pattern tests, and later arms bind the change.
        if let Home::Place(spot) = &mut subject.home
            && spot.mode == Mode::Copy
            && may_change(&guard, spot.place.root)
        {
            spot.mode = Mode::CopyAnew;
        }
        let accepts = all_of(
            trial
                .decision
                .condition()
                .into_iter()
                .chain([guard])
                .collect(),
        );
        trial.condition = accepts.map(|accepts| match choice {
            None => accepts,
            Some((choice, count)) => {
                let is_left = op(&choice, BinaryOp::Lt, &word(count));
                let goes_on = op(&is_left, BinaryOp::And, &negate(accepts));
                let search = Stmt::While(self.new_label(), goes_on, vec![increment(&choice)]);
                Expr::block(vec![search], is_left)
            }
        });
        Some(trial)
    }

    /// A guard runs once for each alternative that matches. Where that can be told from running it
    /// once, this makes a counter choose the alternative, and gives it and its end.
    fn number_the_ways(&mut self, case: &Case, trial: &mut Trial) -> Option<(Expr, usize)> {
        if !trial.decision.has_names() && !case.may_act {
            return None;
        }
        let Some(ways) = trial.decision.ways(limits::GUARD_RUNS) else {
            let message = format!(
                "this guard could run more than {} times",
                limits::GUARD_RUNS
            );
            return self.fail(&case.pattern.span, message, "test it inside the arm");
        };
        let count = Some(ways.len()).filter(|&count| count > 1)?;
        let choice = self
            .locals
            .variable("alternative", word(0), &mut trial.before);
        let numbered = ways.into_iter().enumerate().map(|(number, way)| {
            Decision::All(vec![
                Decision::Test(op(&choice, BinaryOp::Eq, &word(number))),
                way,
            ])
        });
        trial.decision = Decision::Either(numbered.collect(), false);
        Some((choice, count))
    }

    fn require_coverage(&mut self, matched: &Node, shapes: &[Shape]) {
        let message = match coverage(self.ty(matched), shapes) {
            Coverage::Complete => return,
            Coverage::Misses(example) => format!("this `match` does not cover `{example}`"),
            Coverage::Undecided => {
                "this `match` is too intricate to check for missing cases".into()
            }
        };
        self.error(
            &matched.span,
            message,
            "add the missing arms, or a last arm `_ => ..`",
        );
    }
}
