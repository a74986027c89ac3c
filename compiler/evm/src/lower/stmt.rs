//! Statements.

use super::data::Data;
use super::expr::is_quiet;
use super::growth::Pushes;
use super::locals::{Local, survey};

use super::reclaim::Preheader;
use super::stepped::Stepped;
use super::{Frame, Lowering};
use crate::graph::{BlockId, Exit, Value};
use prisma_ir::{
    BinaryOp, Block, Expr, ExprKind, Failure, For, FunctionId, Label, LocalId, Place, Root, Signs,
    Stmt, UnaryOp,
};
use prisma_middle::analysis::{Keeping, appended, type_limit};

impl<'a> Lowering<'a> {
    /// Starts on a source function, with these settled arguments.
    pub(super) fn open_frame(&mut self, id: FunctionId, arguments: Vec<Data>) {
        self.frame = Frame::new(id, survey(self.program.function(id)));
        for (index, argument) in arguments.into_iter().enumerate() {
            self.declare(LocalId(index), argument);
        }
    }

    pub(super) fn block(&mut self, block: &'a [Stmt]) {
        self.at(None, |this| {
            for (index, stmt) in block.iter().enumerate() {
                this.note_fresh(block[..index].last(), stmt);
                if let Some(loc) = stmt.loc() {
                    this.code.loc = loc.clone();
                }
                this.stmt(stmt);
                if let Some(previous) = block[..index].last() {
                    this.start_instance(previous, stmt);
                }
            }
        });
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::Assign(place, _)
                if let Some(ending) = self.layout.ending(self.frame.function, stmt) =>
            {
                let id = self.indices(place)[0];
                self.end_instance(ending, id);
            }
            Stmt::Let(local, value) => {
                let data = self.evaluate(value, self.keeping(*local));
                self.note_new_list(value);
                self.declare(*local, data);
            }
            Stmt::Assign(place, value) if let Some(rest) = appended(place, value) => {
                self.append(place, rest)
            }
            Stmt::Assign(place, value) => {
                let data = self.evaluate(value, self.keeping_for(place, value));
                let target = self.target(place);
                if data != Data::Zero || !self.clear_buffer(&target) {
                    self.write(&target, data);
                }
            }
            Stmt::Update(place, op, value) => {
                let right = self.word(value);
                let target = self.target(place);
                let left = self.read(&target).word();
                let result = self.operate(*op, target.ty, [left, right], (Signs::ANY, value));
                self.write(&target, Data::Word(result));
            }
            Stmt::Push(place, value) => {
                let indices = self.indices(place);
                let data = self.evaluate(value, self.keeping_for(place, value));
                let target = self.walk(place, &indices);
                self.push(&target, data, self.frame.reserved.contains(&place));
            }
            Stmt::Eval(value) => drop(self.borrow(value)),
            Stmt::If(condition, then, otherwise) => {
                self.choose(condition, |this, holds| {
                    this.block(if holds { then } else { otherwise });
                });
            }
            Stmt::While(label, condition, body) => {
                let reserved = self.frame.reserved.len();
                let pushes = match Stepped::of_while(stmt) {
                    Some(it) => {
                        self.reserve_for_loop(it, |this| [it.start, it.end].map(|it| this.word(it)))
                    }
                    None => self.pushes(body),
                };
                self.frame.fresh = None;
                let preheader = self.leave_open();
                let [head, inside, done] = [(); 3].map(|()| self.code.block());
                self.code.enter(head);
                self.branch(condition, [inside, done], inside);
                self.round(*label, body, &pushes, preheader, done);
                self.frame.reserved.truncate(reserved);
                self.code.jump_then(head, done);
            }
            Stmt::For(counted) if self.in_bulk(counted) => {}
            Stmt::For(counted) => self.counted(counted),
            Stmt::Labelled(label, body) => {
                let done = self.code.block();
                self.frame.labels.push((*label, done, done));
                self.block(body);
                self.frame.labels.pop();
                self.code.enter(done);
            }
            Stmt::Break(label) => self.code.jump(self.destinations(*label).0),
            Stmt::Continue(label) => self.code.jump(self.destinations(*label).1),
            Stmt::Return(value) => {
                let keeping = self.ownership.result(self.frame.function);
                let data = self.evaluate(value, keeping);
                self.give_back(data, &value.ty, keeping);
            }
            Stmt::Require(condition, failure, _) => self.require(condition, failure),
            Stmt::Revert(failure, _) => self.fail(failure.clone()),
            Stmt::Raise(error, arguments, _) => self.raise(*error, arguments),
            Stmt::Emit(event, arguments, _) => self.emit(*event, arguments),
            Stmt::Transfer { to, amount } => {
                let (to, amount) = (self.word(to), self.word(amount));
                self.transfer(to, amount);
            }
            Stmt::Select(_) => unreachable!("a machine does not await"),
        }
    }

    fn declare(&mut self, id: LocalId, data: Data) {
        let (function, bounds) = (self.frame.function, &self.layout.bounds);
        let ty = &self.program.function(function).locals[id.0].ty;
        let (
            Local {
                assigned, indexed, ..
            },
            keeping,
        ) = (self.frame.locals[id.0].clone(), self.keeping(id));
        self.frame.locals[id.0].data = if assigned {
            let data = self.canonical(data, ty, keeping);
            let variables = self.variables(ty, |part| bounds.word(function, Root::Local(id), part));
            self.write_variables(&variables, &data);
            variables
        } else if keeping == Keeping::Owned {
            self.copy(data, ty)
        } else if indexed {
            self.indexable(data, ty)
        } else {
            data
        };
    }

    /// A value is only borrowed if it can go straight from where it lies to `place`.
    fn keeping_for(&self, place: &Place, value: &Expr) -> Keeping {
        let keeping = match place.root {
            Root::Local(local) => self.keeping(local),
            _ => Keeping::Shared,
        };
        let ExprKind::Read(source) = &value.kind else {
            return keeping;
        };
        let is_direct = match place.root {
            // Two values of one type in memory are apart, unless they are the same.
            Root::Local(_) => keeping == Keeping::Owned && self.ownership.moved(value).is_none(),
            _ => source.root != place.root,
        };
        let calls = &self.layout.usage.calls;
        match is_direct && place.indices().all(|index| is_quiet(index, calls)) {
            true => Keeping::Borrowed,
            false => keeping,
        }
    }

    /// Lowers the body of a loop, which `break` leaves for `done`.
    fn round(
        &mut self,
        label: Label,
        body: &'a Block,
        pushes: &[Pushes<'a>],
        preheader: Preheader,
        done: BlockId,
    ) {
        let reserved = self.frame.reserved.len();
        self.frame.fresh = None;
        self.reclaiming(body, preheader, |this| {
            let end = this.code.block();
            this.frame.labels.push((label, done, end));
            this.reserve_for_round(pushes);
            this.block(body);
            this.frame.labels.pop();
            this.code.enter(end);
        });
        self.frame.reserved.truncate(reserved);
    }

    fn destinations(&self, label: Label) -> (BlockId, BlockId) {
        let found = self.frame.labels.iter().rfind(|each| each.0 == label);
        let (_, done, again) = found.expect("a jump names an enclosing label");
        (*done, *again)
    }

    fn counted(&mut self, counted: &'a For) {
        let ty = &counted.start.ty;
        let (start, end) = (self.word(&counted.start), self.word(&counted.end));
        let reserved = self.frame.reserved.len();
        let pushes = self.reserve_for_loop(Stepped::counted(counted), |_| [start, end]);
        let preheader = self.leave_open();
        let [head, done] = [(); 2].map(|()| self.code.block());
        // A loop that is sure to run needs its test only at the end.
        let runs = self.less(ty, start, end) == Value::ONE;
        let (bounds, root) = (&self.layout.bounds, Root::Local(counted.counter));
        let limit = if runs {
            bounds.word(self.frame.function, root, ty)
        } else {
            type_limit(ty)
        };
        let counter = self.counter(start, limit);
        self.code.enter(head);
        let current = self.code.read(counter);
        if !runs {
            let more = self.less(ty, current, end);
            self.code.unless(more, done);
        }
        self.frame.locals[counted.counter.0].data = Data::Word(current);
        self.round(counted.label, &counted.body, &pushes, preheader, done);
        self.frame.reserved.truncate(reserved);

        let next = self.code.add(current, Value::ONE);
        self.code.assign(counter, next);
        let more = if runs {
            self.less(ty, next, end)
        } else {
            Value::ONE
        };
        self.code.exit_then(Exit::Branch(more, [head, done]), done);
    }

    fn require(&mut self, condition: &'a Expr, failure: &Failure) {
        let (passed, failed) = (self.code.block(), self.code.block());
        self.branch(condition, [passed, failed], failed);
        self.fail(failure.clone());
        self.code.enter(passed);
    }

    /// Lowers `arm(true)` and `arm(false)` as the two branches of a condition.
    pub(super) fn choose(&mut self, condition: &'a Expr, mut arm: impl FnMut(&mut Self, bool)) {
        let [then, otherwise, done] = [(); 3].map(|()| self.code.block());
        self.branch(condition, [then, otherwise], then);
        arm(self, true);
        self.code.jump_then(done, otherwise);
        arm(self, false);
        self.code.enter(done);
    }

    /// Goes to `yes` or `no`. What is lowered next goes into `next`.
    fn branch(&mut self, condition: &'a Expr, [yes, no]: [BlockId; 2], next: BlockId) {
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => self.branch(inner, [no, yes], next),
            ExprKind::Binary(BinaryOp::And, left, right)
                if let Some(holds) = self.within_range(left, right) =>
            {
                self.code.exit_then(Exit::Branch(holds, [yes, no]), next);
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let second = self.code.block();
                let targets = match op {
                    BinaryOp::And => [second, no],
                    _ => [yes, second],
                };
                self.branch(left, targets, second);
                self.branch(right, [yes, no], next);
            }
            _ => {
                let value = self.word(condition);
                self.code.exit_then(Exit::Branch(value, [yes, no]), next);
            }
        }
    }
}
