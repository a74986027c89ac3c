//! Region-based memory management for loops: frees what a round has allocated, at its end.
//!
//! Only the variables from outside the loop that it writes can point into that memory. Their
//! arrays are moved to homes that are allocated once. If one of their sequences has got new memory
//! in a round, which is rare for one that grows, that round frees nothing.

use super::call::Routine;
use super::data::{Data, Space, element_type, is_record, is_sequence, needs_memory};
use super::{Frame, Lowering};
use crate::graph::{self, BlockId, Op, Temp, Value};
use prisma_ir::{Block, Code, Expr, ExprKind, LocalId, Pass, Root, Stmt, Type};
use std::collections::BTreeSet;

/// An empty block on the way into a loop or a round, which can be filled once its body is known.
#[derive(Clone, Copy)]
pub struct Preheader(BlockId);

/// The variables that hold the addresses which outlive a round.
#[derive(Default)]
struct Survivors<'a> {
    sequences: Vec<Temp>,
    arrays: Vec<(Temp, &'a Type)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn leave_open(&mut self) -> Preheader {
        let [open, next] = [(); 2].map(|()| self.code.block());
        self.code.jump_then(open, open);
        self.code.jump_then(next, next);
        Preheader(open)
    }

    /// A list that starts empty gets its memory as a larger buffer, which alone is no reason to
    /// free any. An allocation that nothing uses says that there is one.
    pub(super) fn note_new_list(&mut self, value: &Expr) {
        if value.any_expr(|it| it.kind == ExprKind::Zero && self.ownership.grows_within(&it.ty)) {
            self.allocate(Value::ZERO);
        }
    }

    /// Runs `round`, which lowers `body`, and then frees what that allocates.
    pub(super) fn reclaiming(
        &mut self,
        body: &'a Block,
        preheader: Preheader,
        round: impl FnOnce(&mut Self),
    ) {
        let start = self.leave_open();
        round(self);
        let is_wanted = self.module.passes.contains(Pass::Reclaim);
        let Some(survivors) = is_wanted.then(|| self.survivors(body)).flatten() else {
            return;
        };
        if !self.any_allocates(self.code.ops_since(start.0).collect()) {
            return;
        }
        self.module.applied.insert("memory reclaimed");
        let mark = self.write_in(start, |this| this.code.value(Op::Unallocated, &[]));
        self.evacuate(&survivors.arrays, preheader);
        let done = self.code.block();
        for &start in &survivors.sequences {
            let start = self.code.read(start);
            let is_older = self.code.lt(start, mark);
            self.code.unless(is_older, done);
        }
        self.code.emit(Op::Release, &[mark], 0);
        self.code.enter(done);
    }

    fn write_in<T>(&mut self, Preheader(open): Preheader, write: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.code.resume(open);
        let result = write(self);
        self.code.resume(current);
        result
    }

    fn evacuate(&mut self, arrays: &[(Temp, &Type)], preheader: Preheader) {
        let size = |&(_, ty): &(Temp, &Type)| Value::from(Space::Memory.size(ty));
        let homes: Vec<Value> = self.write_in(preheader, |this| {
            arrays.iter().map(|it| this.allocate(size(it))).collect()
        });
        // An array may lie in the home of one that comes before it, so it first moves out of the way.
        let aside = arrays.iter().zip(&homes).skip(1).map(|it| (it, true));
        for ((array, &home), steps_aside) in
            aside.chain(arrays.iter().zip(&homes).map(|it| (it, false)))
        {
            self.module.applied.insert("array evacuated");
            let address = self.code.read(array.0);
            let (is_away, done) = (self.code.differ(address, home), self.code.block());
            self.code.unless(is_away, done);
            let target = if steps_aside {
                self.allocate(size(array))
            } else {
                home
            };
            self.copy_bytes(target, Space::Memory, address, size(array));
            self.code.assign(array.0, target);
            self.code.enter(done);
        }
    }

    /// `None` if an address may be left in memory that outlives the round.
    fn survivors(&self, body: &Block) -> Option<Survivors<'a>> {
        let (mut inner, mut written) = (BTreeSet::<LocalId>::new(), Vec::new());
        body.each_stmt(|stmt| match stmt {
            Stmt::Let(local, _) => _ = inner.insert(*local),
            Stmt::Assign(place, value) | Stmt::Push(place, value) => {
                let is_push = matches!(stmt, Stmt::Push(..));
                if let (Root::Local(local), true) = (place.root, is_push || needs_memory(&value.ty))
                {
                    written.push((local, place.clone()));
                }
            }
            _ => {}
        });
        let mut survivors = Survivors::default();
        for (local, place) in written.iter().filter(|it| !inner.contains(&it.0)) {
            let ty = place.ty(self.root_type(place.root));
            if place.indices().next().is_some() {
                (!ty.is_dynamic()).then_some(())?;
                continue;
            }
            let variables = self.frame.locals[local.0].data.at_members(&place.path);
            survivors.add(variables, ty)?;
        }
        Some(survivors)
    }

    /// Whether these operations, or the functions that they call, allocate more than larger buffers.
    fn any_allocates(&mut self, ops: Vec<Op>) -> bool {
        ops.into_iter().any(|op| match op {
            Op::Call(callee) => self.allocates(callee),
            _ => matches!(op, Op::Allocate | Op::Claim | Op::Answer),
        })
    }

    fn allocates(&mut self, id: graph::FunctionId) -> bool {
        if let Some(&known) = self.allocates.get(&id) {
            return known;
        }
        // Recursion adds nothing, and growing does not count.
        self.allocates.insert(id, false);
        if self
            .routines
            .get(&(Routine::Grow, vec![Data::Word(Value::ZERO); 3]))
            == Some(&id)
        {
            return false;
        }
        if let Some(position) = self.pending.iter().rposition(|it| it.0 == id) {
            let frame = std::mem::replace(
                &mut self.frame,
                Frame::new(prisma_ir::FunctionId(0), Vec::new()),
            );
            let pending = self.pending.remove(position);
            self.lower_function(pending);
            self.frame = frame;
        }
        let ops = self.module.functions[id].instructions().map(|each| each.op);
        let allocates = self.any_allocates(ops.collect());
        self.allocates.insert(id, allocates);
        allocates
    }
}

impl<'a> Survivors<'a> {
    fn add(&mut self, variables: &Data, ty: &'a Type) -> Option<()> {
        match variables {
            Data::Parts(parts) if is_record(ty) => {
                return parts
                    .iter()
                    .zip(ty.members())
                    .try_for_each(|(part, ty)| self.add(part, ty));
            }
            Data::Word(_) => return Some(()),
            _ => (!element_type(ty).is_dynamic()).then_some(())?,
        }
        let address = variables.words()[0].temp()?;
        if is_sequence(ty) && !self.sequences.contains(&address) {
            self.sequences.push(address);
        } else if !is_sequence(ty) && !self.arrays.iter().any(|it| it.0 == address) {
            self.arrays.push((address, ty));
        }
        Some(())
    }
}
