//! What statements do to the facts.

use super::Walker;
use super::facts::join;
use crate::analysis::{Range, Roots, is_atom};
use prisma_ir::{
    Arm, BinaryOp, Block, Expr, ExprKind, FieldKind, For, Label, LocalId, Place, Root, Stmt,
};

impl Walker<'_> {
    /// Code that control cannot reach stays as it is.
    pub(super) fn block(&mut self, block: &mut Block) {
        block.retain_mut(|stmt| self.state.is_none() || self.stmt(stmt));
    }

    /// Tells whether the statement is still needed.
    fn stmt(&mut self, stmt: &mut Stmt) -> bool {
        let is_loop = matches!(stmt, Stmt::While(..));
        if is_loop {
            self.forget(self.footprint(stmt).writes);
        }
        match stmt {
            Stmt::Let(local, value) => {
                let range = self.value(value);
                self.declare(*local, range);
            }
            Stmt::Assign(place, value) => return self.assign(place, value),
            Stmt::Update(place, op, value) => self.update(place, op, value),
            Stmt::Push(place, value) => {
                place.indices_mut().for_each(|index| _ = self.value(index));
                let range = self.value(value);
                self.write(place, value, range);
            }
            Stmt::If(condition, then, otherwise) => {
                let (holds, fails) = self.condition(condition);
                self.state = holds;
                self.block(then);
                let after_then = std::mem::replace(&mut self.state, fails);
                self.block(otherwise);
                self.state = join(after_then, self.state.take());
            }
            Stmt::While(label, condition, body) => {
                let (holds, fails) = self.condition(condition);
                self.state = holds;
                self.block(body);
                self.state = fails;
                self.land(*label);
            }
            Stmt::For(counted) => self.count(counted),
            Stmt::Labelled(label, body) => {
                self.block(body);
                self.land(*label);
            }
            Stmt::Break(label) => {
                let earlier = self.breaks.remove(label).flatten();
                self.breaks.insert(*label, join(earlier, self.state.take()));
            }
            Stmt::Continue(_) | Stmt::Revert(_, _) => self.state = None,
            Stmt::Return(value) => {
                let range = self.value(value);
                let results = &mut self.found.results[self.id.0];
                *results = Some(results.map_or(range, |earlier| earlier.union(range)));
                self.state = None;
            }
            Stmt::Require(condition, _, _) => self.state = self.condition(condition).0,
            Stmt::Eval(_) | Stmt::Emit(..) | Stmt::Transfer { .. } | Stmt::Raise(..) => {
                stmt.operands_mut()
                    .into_iter()
                    .for_each(|operand| _ = self.value(operand));
                self.forget(self.footprint(stmt).writes);
                if let Stmt::Raise(..) = stmt {
                    self.state = None;
                }
            }
            Stmt::Select(arms) => self.wait(arms),
        }
        true
    }

    fn land(&mut self, label: Label) {
        self.state = join(self.state.take(), self.breaks.remove(&label).flatten());
    }

    fn declare(&mut self, local: LocalId, range: Range) {
        if self.locals[local.0].ty.is_word() {
            self.found
                .locals
                .entry((self.id, local))
                .and_modify(|all| *all = all.union(range))
                .or_insert(range);
        }
        self.forget(Roots::of(Root::Local(local)));
        self.learn(&Expr::local(local, self.locals[local.0].ty.clone()), range);
    }

    fn assign(&mut self, place: &mut Place, value: &mut Expr) -> bool {
        let range = self.value(value);
        self.walk(place);
        let target = Expr::read(place.clone(), value.ty.clone());
        if let (Root::Field(field), Some(facts)) = (place.root, &self.state) {
            let is_zero =
                value.kind == ExprKind::Zero || value.as_word().is_some_and(|word| word.is_zero());
            // Locking relies on the stores that steps make to declared fields.
            let is_ours = self.shared.fields[field.0].kind != FieldKind::Declared;
            let is_there = value.as_word().is_some() && self.peek(&target) == range;
            if ((is_zero && facts.is_untouched(place)) || (is_ours && is_there))
                && self.footprint(&target).is_removable()
            {
                return false;
            }
        }
        self.write(place, value, range);
        self.learn_stored(&target, place, range);
        true
    }

    fn update(&mut self, place: &mut Place, op: &mut BinaryOp, value: &mut Expr) {
        let right = self.value(value);
        self.walk(place);
        let ty = place
            .ty(self.shared.footprints.root_type(place.root, self.locals))
            .clone();
        let target = Expr::read(place.clone(), ty);
        // An index that writes has made what is known of the operands stale.
        let is_stale = !self.footprint(&target).writes.is_empty();
        let left = if is_stale {
            Range::of_type(&target.ty)
        } else {
            self.peek(&target)
        };
        let is_ordered = !is_stale && self.is_known_at_most(value, &target);
        let range = super::values::arithmetic(op, &target.ty, left, right, is_ordered);
        self.write(place, &target, range);
        self.learn_stored(&target, place, range);
    }

    fn learn_stored(&mut self, target: &Expr, place: &Place, range: Range) {
        if place.indices().all(is_atom) {
            self.learn(target, range);
        }
    }

    fn write(&mut self, place: &Place, value: &Expr, range: Range) {
        self.state
            .iter_mut()
            .for_each(|facts| facts.forget_place(place));
        if let Root::Local(local) = place.root {
            self.found
                .locals
                .entry((self.id, local))
                .and_modify(|all| *all = all.union(range));
        }
        if let (Root::Field(field), false) = (place.root, value.kind == ExprKind::Zero) {
            let all = &mut self.found.fields[field.0];
            *all = all
                .filter(|_| value.ty.is_word())
                .map(|all| all.union(range));
        }
    }

    fn count(&mut self, counted: &mut For) {
        let (start, end) = (self.value(&mut counted.start), self.value(&mut counted.end));
        self.forget(self.footprint(&counted.body).writes);
        let after = self.state.clone();
        let all = Range::of_type(&counted.start.ty);
        match all
            .satisfying(BinaryOp::Ge, start)
            .and_then(|rest| rest.satisfying(BinaryOp::Lt, end))
        {
            Some(range) => {
                self.declare(counted.counter, range);
                self.block(&mut counted.body);
            }
            None => counted.body.clear(),
        }
        self.breaks.remove(&counted.label);
        self.state = after;
    }

    fn wait(&mut self, arms: &mut [Arm]) {
        self.forget(self.shared.footprints.of_waiting().writes);
        let (before, mut after) = (self.state.take(), None);
        for arm in arms {
            self.state = before.clone();
            self.state = self.condition(&mut arm.who).0;
            arm.message
                .iter()
                .for_each(|&part| self.forget(Roots::of(Root::Local(part))));
            self.block(&mut arm.body);
            after = join(after, self.state.take());
        }
        self.state = after;
    }
}
