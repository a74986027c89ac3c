//! Loops within one call. They are unrolled while their course is known, and then summarised.

use super::gas::Cost;
use super::{Callees, Jump, Meter, Relation, Run, Shape};
use crate::layout::{self, Leaf, Value};
use crate::logic::{Op, Substitution, Term, Variable};
use crate::model::{BALANCE, BLOCK, CODE, NOW};
use prisma_ir::spec::Command;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Block, Builtin, Code, Effects, Expr, ExprKind, FunctionId, Label, LocalId, Root, Stmt,
};
use std::collections::BTreeSet;

const MAX_UNROLLED: usize = 130;
/// A loop is not unrolled further once it has made this many terms.
const MAX_TERMS: usize = 200_000;

struct Loop<'c> {
    stmt: &'c Stmt,
    label: Label,
    test: Test<'c>,
    body: &'c Block,
}

enum Test<'c> {
    While(&'c Expr),
    Below(LocalId, Term),
}

impl Loop<'_> {
    fn callees(&self) -> Vec<FunctionId> {
        let mut callees = Vec::new();
        self.stmt.each_expr(|expr| {
            if let ExprKind::Call(callee, _) = expr.kind {
                callees.push(callee);
            }
        });
        callees
    }
}

impl Run<'_> {
    pub(super) fn repeat(&mut self, stmt: &Stmt) {
        let (label, test, body) = match stmt {
            Stmt::While(label, condition, body) => (*label, Test::While(condition), body),
            Stmt::For(counted) => {
                let (start, end) = (self.expr(&counted.start), self.word(&counted.end));
                self.state.locals[counted.counter.0] = start;
                (
                    counted.label,
                    Test::Below(counted.counter, end),
                    &counted.body,
                )
            }
            _ => unreachable!("it is a loop"),
        };
        let is_endless = matches!(test, Test::While(condition) if condition.as_word().is_some());
        let repeated = Loop {
            stmt,
            label,
            test,
            body,
        };
        let mut guesses = self
            .setting
            .bound
            .map_or(usize::from(is_endless), |bound| bound.max(2) + 1);
        let most_terms = Term::count() + MAX_TERMS;
        for round in 0.. {
            if self.is_dead() {
                break;
            }
            let is_large = Term::count() > most_terms;
            let is_known = !is_endless && self.is_decided(&repeated) && round < MAX_UNROLLED;
            if is_large || !is_known && guesses == 0 {
                self.summarise(&repeated);
                break;
            }
            guesses -= usize::from(!is_known);
            self.round(&repeated);
        }
        self.land(Jump::Break(label));
    }

    /// Whether the loop's condition is a constant now.
    fn is_decided(&mut self, repeated: &Loop) -> bool {
        if let Test::While(condition) = repeated.test {
            let effects = self.model.graph.effects_of_expr(condition);
            let mut is_plain = !effects.any_of(Effects::CHANGES_STATE | Effects::VIEWS);
            condition.each_expr(|it| {
                is_plain &= match it.kind {
                    ExprKind::Call(callee, _) => matches!(
                        self.model.spec.commands.get(&callee),
                        Some(Command::Wrap(_))
                    ),
                    _ => !matches!(it.kind, ExprKind::Block(..)),
                }
            });
            if !is_plain {
                return false;
            }
        }
        let before = self.state.clone();
        let condition = self.test(repeated);
        self.state = before;
        condition.is_constant()
    }

    fn test(&mut self, repeated: &Loop) -> Term {
        match repeated.test {
            Test::While(condition) => self.word(condition),
            Test::Below(counter, end) => self.state.locals[counter.0][0].below(end),
        }
    }

    /// Gives the condition.
    fn round(&mut self, repeated: &Loop) -> Term {
        let condition = self.test(repeated);
        self.when(!condition, |run| run.jump(Jump::Break(repeated.label)));
        self.block(repeated.body);
        self.land(Jump::Continue(repeated.label));
        if let Test::Below(counter, _) = repeated.test {
            let counter = &mut self.state.locals[counter.0][0];
            *counter = *counter + Term::ONE;
        }
        condition
    }

    /// Runs one round from any state that the earlier ones may have left.
    fn summarise(&mut self, repeated: &Loop) {
        if self.is_search() {
            let condition = self.test(repeated);
            return self.assume(!condition);
        }
        let (locals, changes) = self.changed_by(repeated);
        self.charge_rounds(repeated);
        let before = self.variables(&locals);
        self.log
            .approximations
            .push(self.note(self.reached(), "a loop"));
        let mut leaves = self.model.slots.clone();
        let mut after = self.state.world.slots.clone();
        for ((slot, unknown), changes) in after
            .iter_mut()
            .zip(self.model.unknown_slots())
            .zip(&changes)
        {
            *slot = if *changes { unknown } else { *slot };
        }
        for local in &locals {
            let own = layout::leaves(&self.frame.types[local.0]);
            let unknown = |leaf: &Leaf| match leaf.variable() {
                variable if self.frame.is_exact && leaf.ty.as_int().is_some() => Variable {
                    low: None,
                    high: None,
                    ..variable
                }
                .declare(),
                variable => variable.declare(),
            };
            after.extend(own.iter().map(unknown));
            leaves.extend(own);
        }
        let changed: Vec<usize> = (0..after.len())
            .filter(|&it| after[it] != before[it])
            .collect();
        let pick = |all: &Value| -> Value { changed.iter().map(|&it| all[it]).collect() };
        let mut context = self.context_terms();
        if let Test::Below(_, end) = repeated.test {
            context.insert(0, end);
        }
        let formals = pick(&after);
        let relation = self.relations.add(Relation {
            shape: Shape::Loop,
            formals: formals.clone(),
            before: before.clone(),
            after: after.clone(),
            leaves,
            context,
        });
        self.establish(relation, pick(&before));
        let mut rest = &after[self.model.slots.len()..];
        self.state.world.slots = after[..self.model.slots.len()].to_vec();
        for local in &locals {
            let value = &mut self.state.locals[local.0];
            *value = rest
                .split_off(..value.len())
                .expect("each local has its leaves")
                .to_vec();
        }
        let newest = Term::flag();
        if changes[BALANCE] {
            self.redistribute(None);
        }
        if changes[NOW] {
            self.bound_time();
        }
        self.rely_on(relation, formals.clone());

        let condition = self.round(repeated);
        let next = pick(&self.variables(&locals));
        self.establish(relation, next.clone());
        // A round that comes closer to the end is followed by one that this one stands for. Any
        // other may go on for ever, and the call then fails.
        let is_ours = |distance: &Term| distance.variables().iter().all(|it| *it <= newest);
        match (&repeated.test, distance_to_end(condition).filter(is_ours)) {
            (Test::Below(..), _) => self.assume(Term::FALSE),
            (_, Some(distance)) => {
                let then = Substitution::new(&formals, &next).apply(distance);
                self.assume(!(Term::ZERO.at_most(distance) & then.below(distance)));
            }
            (_, None) => {}
        }
        self.state.alive = Term::FALSE;
    }

    /// No gas is known to be enough for the rounds that a summary stands for, once some is burnt.
    fn charge_rounds(&mut self, repeated: &Loop) {
        let is_raw_call = |it: &Expr| {
            matches!(
                it.kind,
                ExprKind::Builtin(Builtin::RawCall | Builtin::StaticCall, _)
            )
        };
        let may_burn = !matches!(self.setting.callees, Callees::Quiet { refuser: None, .. })
            && (repeated.stmt.any_expr(is_raw_call)
                || self
                    .model
                    .bodies(repeated.callees())
                    .any(|it| it.any_expr(is_raw_call)));
        if may_burn && self.meter == Some(Meter::Most) {
            self.burn(Term::flag());
        }
        self.charge(Cost::Unbounded);
    }

    fn variables(&self, locals: &BTreeSet<LocalId>) -> Value {
        let locals = locals.iter().flat_map(|local| &self.state.locals[local.0]);
        self.state
            .world
            .slots
            .iter()
            .chain(locals)
            .copied()
            .collect()
    }

    pub(super) fn context_terms(&self) -> Value {
        let locals = self.state.locals.iter().flatten();
        locals
            .copied()
            .filter(|it| !it.is_table() && !it.is_constant())
            .collect()
    }

    /// The locals and the slots that the loop may write.
    fn changed_by(&self, repeated: &Loop) -> (BTreeSet<LocalId>, Vec<bool>) {
        let (model, code) = (self.model, vec![repeated.stmt.clone()]);
        let (mut locals, callees) = (BTreeSet::new(), repeated.callees());
        code.each_place(|place, usage| match place.root {
            Root::Local(local) if usage != Usage::Read => drop(locals.insert(local)),
            _ => {}
        });
        if let Test::Below(counter, _) = repeated.test {
            locals.insert(counter);
        }
        locals.retain(|local| !self.state.locals[local.0].is_empty());
        let reached = model.graph.reachable(callees.clone());
        let mut commands = model.spec.commands.iter().filter(|it| reached[it.0.0]);
        let acts = commands.clone().any(|it| it.1.acts());
        let calls = model.graph.effects_of_block(&code).any_of(Effects::CALLS);
        let bodies: Vec<&Block> = model.bodies(callees).collect();
        let mut changes = model.written_slots(bodies.into_iter().chain([&code]));
        let own = model
            .fields
            .first()
            .map_or(changes.len(), |field| field.start);
        for (slot, changes) in changes.iter_mut().enumerate() {
            let by_others = acts || calls && (slot < own || !model.is_sealed);
            *changes |= by_others && model.changes[slot] || acts && [NOW, BLOCK].contains(&slot);
        }
        changes[CODE] = commands.any(|it| *it.1 == Command::AnyTxs);
        (locals, changes)
    }
}

/// A number that is not negative while a condition such as `i < n` or `n != 0` holds.
fn distance_to_end(condition: Term) -> Option<Term> {
    let node = condition.node();
    match (&node.op, &node.args[..]) {
        (Op::AtMost, &[low, high]) => Some(high - low),
        (Op::And, parts) => parts.iter().find_map(|part| distance_to_end(*part)),
        (Op::Not, &[inner]) => match (&inner.node().op, &inner.node().args[..]) {
            (Op::AtMost, &[high, low]) => Some(high - low),
            (Op::Equal, &[Term::ZERO, number]) => Some(number),
            _ => None,
        },
        _ => None,
    }
}
