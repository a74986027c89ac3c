//! Statements.

use super::Walker;
use super::findings::Note;
use super::places::Target;
use super::state::{State, Symbol, Symbols};
use prisma_ir::{Arm, Expr, ExprKind, Label, LocalId, Place, Root, Stmt};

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
                let (new, change) = self.step(*op, target.ty, [old, right], value);
                self.store(&target, 0, new, change);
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
            Stmt::While(label, condition, body) => self.repeat(stmt, *label, condition, body),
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
            Stmt::Select(arms) => self.wait(arms),
        }
    }

    fn wait(&mut self, arms: &'a [Arm]) {
        self.forget(self.plan.footprints.of_waiting().writes);
        let (waiting, mut ends) = (self.state.leave(), Vec::new());
        for arm in arms {
            // An earlier arm may have awaited again.
            self.environment.0.clear();
            if let Some(subject) = &arm.subject {
                self.state = waiting.clone();
                self.expr(subject);
            }
            self.state = waiting.clone();
            [_, self.state] = self.branch(&arm.who);
            for &part in &arm.message {
                let value = self.any(self.cell_of(Root::Local(part), &[]).1);
                self.declare(part, &value);
            }
            self.block(&arm.body);
            ends.push(self.state.leave());
        }
        self.state = self.either(ends);
    }

    pub(super) fn declare(&mut self, local: LocalId, value: &[Symbol]) {
        let (first, ty) = self.cell_of(Root::Local(local), &[]);
        self.write(&Target::whole(first, ty), value);
    }

    fn assign(&mut self, place: &'a Place, value: &'a Expr) {
        if let ExprKind::Binary(op, old, right) = &value.kind
            && let ExprKind::Read(source) = &old.kind
            && value.ty.as_int().is_some()
            && self.cell_of(source.root, &source.path).0 == self.cell_of(place.root, &place.path).0
        {
            let operands = [self.word(old), self.word(right)];
            let (new, change) = self.step(*op, &value.ty, operands, right);
            self.note(value, &[new]);
            let target = self.target(place);
            return self.store(&target, 0, new, change);
        }
        let symbols = self.expr(value);
        let target = self.target(place);
        if let (Root::Field(_), false) = (place.root, self.state.is_dead) {
            let store = self.effect_of_store(&target, &symbols);
            self.notes.push((value.id, Note::Store(store)));
        }
        self.write(&target, &symbols);
    }

    fn jump(&mut self, label: Label, kind: usize) {
        let found = self.frame.labels.iter_mut().rfind(|each| each.0 == label);
        found.expect("a jump names an enclosing label").1[kind].push(self.state.leave());
    }

    /// Walks a body to its end or a `continue`, and gives the states that `break` out of it.
    pub(super) fn round(&mut self, label: Label, body: &'a [Stmt]) -> Vec<State> {
        self.frame.labels.push((label, Default::default()));
        self.block(body);
        let [breaks, mut ends] = self.frame.labels.pop().expect("it was just pushed").1;
        ends.push(self.state.leave());
        self.state = self.either(ends);
        breaks
    }
}
