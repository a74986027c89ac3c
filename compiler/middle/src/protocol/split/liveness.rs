//! Liveness analysis: which locals a piece needs from the code that ran before it.

use super::pieces::{Pieces, jump_target};
use prisma_ir::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use prisma_ir::{Block, Expr, ExprKind, LocalId, Place, Root, Stmt};
use std::collections::{BTreeSet, HashSet};

pub type Locals = BTreeSet<LocalId>;

/// For each piece, the locals that it or a later piece of the same transaction may read before
/// setting them, leaving out those that are `ignored`.
pub fn live_in(pieces: &Pieces, ignored: &dyn Fn(LocalId) -> bool) -> Vec<Locals> {
    let mut live = vec![Locals::new(); pieces.all.len()];
    for piece in pieces.bottom_up() {
        let mut needs = Needs::new(&live);
        needs.block(&pieces.all[piece].body);
        let mut found = needs.found;
        found.retain(|&local| !ignored(local));
        live[piece] = found;
    }
    live
}

/// The locals whose values some await must keep.
pub fn live_across_awaits(pieces: &Pieces) -> Locals {
    live_across_each_await(pieces)
        .into_iter()
        .flatten()
        .collect()
}

pub fn live_across_each_await(pieces: &Pieces) -> Vec<Locals> {
    let live = live_in(pieces, &|_| false);
    let kept = pieces.waits.iter().map(|wait| {
        let mut needs = Needs::new(&live);
        wait.recomputed.iter().for_each(|stmt| needs.stmt(stmt));
        for resumption in &wait.arms {
            let arm = resumption.arm;
            arm.message.iter().for_each(|&part| needs.set(part));
            needs.expr(&arm.who);
            arm.subject.iter().for_each(|it| needs.expr(it));
            let reads = arm.client_reads.iter().chain(&live[resumption.piece]);
            reads.for_each(|&local| needs.read(local));
        }
        needs.found
    });
    kept.collect()
}

/// An assignment counts only until the end of its block, so it can stand in for a declaration.
struct Needs<'a> {
    live: &'a [Locals],
    found: Locals,
    set: HashSet<LocalId>,
    trail: Vec<LocalId>,
}

impl Needs<'_> {
    fn new(live: &[Locals]) -> Needs<'_> {
        Needs {
            live,
            found: Locals::new(),
            set: HashSet::new(),
            trail: Vec::new(),
        }
    }

    fn read(&mut self, local: LocalId) {
        if !self.set.contains(&local) {
            self.found.insert(local);
        }
    }

    fn set(&mut self, local: LocalId) {
        if self.set.insert(local) {
            self.trail.push(local);
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let depth = self.trail.len();
        visit(self);
        for local in self.trail.drain(depth..) {
            self.set.remove(&local);
        }
    }
}

impl Visit for Needs<'_> {
    fn block(&mut self, block: &Block) {
        self.scoped(|this| block.iter().for_each(|stmt| this.stmt(stmt)));
    }

    fn stmt(&mut self, stmt: &Stmt) {
        if let Some(piece) = jump_target(stmt) {
            return self.live[piece].iter().for_each(|&local| self.read(local));
        }
        if let Stmt::For(counted) = stmt {
            self.set(counted.counter);
        }
        walk_stmt(self, stmt);
        if let Stmt::Let(local, _) = stmt {
            self.set(*local);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Block(statements, value) => self.scoped(|this| {
                statements.iter().for_each(|stmt| this.stmt(stmt));
                this.expr(value);
            }),
            _ => walk_expr(self, expr),
        }
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        walk_place(self, place);
        match place.root {
            Root::Local(local) if usage == Usage::Write && place.path.is_empty() => self.set(local),
            Root::Local(local) => self.read(local),
            _ => {}
        }
    }
}
