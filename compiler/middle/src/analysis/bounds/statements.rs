//! Statements. A loop is walked once, from a state that holds before each of its rounds.

use super::Walker;
use super::places::Target;
use super::state::{Computation, State, Symbol, Symbols};
use super::values::Values;
use crate::analysis::range::Range;
use prisma_ir::visit::{Usage, Visit, walk_place};
use prisma_ir::{BinaryOp, Block, Expr, ExprKind, For, Label, LocalId, Place, Root, Stmt};
use std::mem::take;

impl<'a> Walker<'a> {
    pub(super) fn block(&mut self, block: &'a [Stmt]) {
        for stmt in block {
            if self.state.is_dead {
                return;
            }
            self.stmt(stmt);
        }
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::Let(local, value) => {
                let value = self.expr(value);
                self.declare(*local, &value);
            }
            Stmt::Assign(place, value) => self.assign(place, value),
            Stmt::Update(place, op, value) => {
                let right = self.word(value);
                let target = self.target(place);
                let old = self.load(&target, 0);
                self.update(&target, *op, [old, right], Some(value));
            }
            Stmt::Push(place, value) => {
                let (indices, value) = (self.indices(place), self.expr(value));
                let target = self.walk_path(place, &indices);
                self.push(target, &value);
            }
            Stmt::If(condition, then, otherwise) => {
                self.choose(condition, |this, holds| {
                    this.block(if holds { then } else { otherwise });
                    Symbols::new()
                });
            }
            Stmt::While(label, condition, body) => {
                self.forget_written(stmt, *label);
                let done;
                [done, self.state] = self.branch(condition);
                let breaks = self.round(*label, body);
                self.state = self.either(breaks.into_iter().chain([done]));
            }
            Stmt::For(counted) => self.counted(stmt, counted),
            Stmt::Labelled(label, body) => {
                let mut ends = self.round(*label, body);
                ends.push(self.state.leave());
                self.state = self.either(ends);
            }
            Stmt::Break(label) => self.jump(*label, 0),
            Stmt::Continue(label) => self.jump(*label, 1),
            Stmt::Return(value) => {
                let value = self.expr(value);
                self.frame.returns.push((self.state.leave(), value));
            }
            Stmt::Require(condition, _, _) => [_, self.state] = self.branch(condition),
            Stmt::Eval(_)
            | Stmt::Emit(..)
            | Stmt::Transfer { .. }
            | Stmt::Revert(_, _)
            | Stmt::Raise(..) => {
                for operand in stmt.operands() {
                    self.expr(operand);
                }
                self.after(stmt.own_effects());
                self.state.is_dead |= matches!(stmt, Stmt::Revert(_, _) | Stmt::Raise(..));
            }
            Stmt::Select(_) => unreachable!("a machine does not await"),
        }
    }

    fn declare(&mut self, local: LocalId, value: &[Symbol]) {
        let (first, ty) = self.cell_of(Root::Local(local), &[]);
        self.write(&Target::whole(first, ty), value);
    }

    fn assign(&mut self, place: &'a Place, value: &'a Expr) {
        if let ExprKind::Binary(op, old, right) = &value.kind
            && let ExprKind::Read(source) = &old.kind
            && value.ty.is_unsigned()
            && self.cell_of(source.root, &source.path).0 == self.cell_of(place.root, &place.path).0
        {
            // The operator comes first, so no index that is checked later may excuse it.
            let operands = [self.word(old), self.word(right)];
            let is_harmless = self.is_harmless(*op, &value.ty, operands[0], operands[1]);
            let new = self.binary(*op, &value.ty, operands[0], operands[1]);
            self.prove(right, is_harmless.then_some(new));
            let target = self.target(place);
            return self.update(&target, *op, operands, None);
        }
        let value = self.expr(value);
        let target = self.target(place);
        self.write(&target, &value);
    }

    fn jump(&mut self, label: Label, kind: usize) {
        let found = self.frame.labels.iter_mut().rfind(|each| each.0 == label);
        found.expect("a jump names an enclosing label").1[kind].push(self.state.leave());
    }

    /// Walks a body to its end or a `continue`, and gives the states that `break` out of it.
    fn round(&mut self, label: Label, body: &'a [Stmt]) -> Vec<State> {
        self.frame.labels.push((label, Default::default()));
        self.block(body);
        let [breaks, mut ends] = self.frame.labels.pop().expect("it was just pushed").1;
        ends.push(self.state.leave());
        self.state = self.either(ends);
        breaks
    }

    fn forget_written(&mut self, repeat: &Stmt, label: Label) {
        let (plan, function) = (self.plan, self.frame.function);
        let locals = &plan.program.function(function).locals;
        let (writes, own) = (
            plan.footprints.of(repeat, locals).writes,
            plan.locals(function),
        );
        let mut carried = Carried(label, Vec::new());
        carried.stmt(repeat);
        self.forget(|cell, root| match root {
            Root::Local(local) => own.contains(&cell) && carried.1.contains(&local),
            _ => writes.may_hold(root),
        });
    }

    fn counted(&mut self, stmt: &Stmt, counted: &'a For) {
        let (start, end) = (self.word(&counted.start), self.word(&counted.end));
        let (first, last) = (self.values(start).range(), self.values(end).range());
        let skipped = if first.high < last.low {
            State::dead()
        } else {
            self.state.clone()
        };
        self.forget_written(stmt, counted.label);
        let (low, high, older) = (first.low, last.high.max(first.low), self.table.nodes.len());
        let usual = self.values(end).usual;
        let counter = self.table.fresh(Values::within(Range { low, high }, usual));
        self.require(BinaryOp::Lt, counter, end);
        self.declare(counted.counter, &[counter]);
        let mut ends = self.round(counted.label, &counted.body);

        // What each round has checked of its element holds for all elements.
        let checked = self
            .state
            .computed
            .0
            .iter()
            .filter_map(|&(computation, element)| {
                let Computation::Element { all, at } = computation else {
                    return None;
                };
                let covers = first == Range::ZERO && at.index == counter && at.length == Some(end);
                (covers && all < older).then(|| (all, self.values(element).clone()))
            });
        let checked: Vec<_> = checked.collect();
        let finished = self.state.leave();
        let mut done = self.either([skipped, finished]);
        let mut facts = take(&mut done.facts);
        for (all, values) in checked {
            self.learn(&mut facts, all, &values);
        }
        ends.push(State { facts, ..done });
        self.state = self.either(ends);
    }
}

/// The locals that one round of the loop with this label can change for the next.
struct Carried(Label, Vec<LocalId>);

impl Visit for Carried {
    fn block(&mut self, block: &Block) {
        for (index, stmt) in block.iter().enumerate() {
            match (stmt, block.get(index + 1)) {
                (Stmt::Assign(place, value), Some(Stmt::Break(label))) if *label == self.0 => {
                    self.expr(value);
                    walk_place(self, place);
                }
                _ => self.stmt(stmt),
            }
        }
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        if let (Root::Local(local), Usage::Write | Usage::Modify) = (place.root, usage) {
            self.1.push(local);
        }
        walk_place(self, place);
    }
}
