//! The interference graph of a protocol's saved locals, by backward liveness: two of them can share
//! a field unless one is written while the other is still needed.

use super::liveness::Locals;
use super::pieces::Pieces;
use prisma_ir::visit::Usage;
use prisma_ir::{Arm, Block, Code, Function, Label, LocalId, Root, Stmt, label_of};
use std::collections::HashMap;

#[derive(Default)]
pub struct Interference {
    /// For each local, those that are needed after a write to it.
    spared: HashMap<LocalId, Locals>,
    /// By phase: the locals whose fields hold their values while it waits.
    pub at_awaits: Vec<Locals>,
}

struct Walker<'a> {
    kept: &'a Locals,
    pieces: &'a Pieces<'a>,
    phases: HashMap<*const Arm, usize>,
    /// For each enclosing label, what is live where `break` and `continue` go.
    labels: Vec<(Label, [Locals; 2])>,
    found: Interference,
}

impl Interference {
    pub fn of(protocol: &Function, pieces: &Pieces, kept: &Locals) -> Interference {
        let waits = pieces.waits.iter().enumerate();
        let phases =
            waits.filter_map(|(phase, it)| Some((std::ptr::from_ref(it.arms.first()?.arm), phase)));
        let mut walker = Walker {
            kept,
            pieces,
            phases: phases.collect(),
            labels: Vec::new(),
            found: Interference::default(),
        };
        (walker.found.at_awaits).resize(pieces.waits.len(), Locals::new());
        let mut live = walker.block(&protocol.body, Locals::new());
        let parameters = kept.range(..LocalId(protocol.parameters));
        live.extend(parameters.clone());
        parameters.for_each(|&parameter| walker.write(parameter, &live));
        walker.found
    }

    pub fn between(&self, a: LocalId, b: LocalId) -> bool {
        let spares = |one, other| self.spared.get(&one).is_some_and(|it| it.contains(&other));
        spares(a, b) || spares(b, a)
    }
}

impl Walker<'_> {
    /// Gives what is live before the block.
    fn block(&mut self, block: &Block, after: Locals) -> Locals {
        (block.iter().rev()).fold(after, |live, stmt| self.stmt(stmt, live))
    }

    fn stmt(&mut self, stmt: &Stmt, mut live: Locals) -> Locals {
        match stmt {
            Stmt::Let(local, _) => {
                self.write(*local, &live);
                live.remove(local);
            }
            Stmt::Assign(place, _) | Stmt::Update(place, ..) | Stmt::Push(place, _) => {
                if let Root::Local(local) = place.root {
                    self.write(local, &live);
                    match stmt {
                        Stmt::Assign(..) if place.path.is_empty() => _ = live.remove(&local),
                        _ => live.extend(self.kept.get(&local)),
                    }
                }
            }
            Stmt::If(_, then, otherwise) => {
                let other = self.block(otherwise, live.clone());
                live = self.block(then, live);
                live.extend(other);
            }
            Stmt::Labelled(label, body) => {
                self.labels.push((*label, [live.clone(), live.clone()]));
                live = self.block(body, live);
                self.labels.pop();
            }
            Stmt::While(..) | Stmt::For(_) => live = self.repeat(stmt, live),
            Stmt::Select(arms) => live = self.wait(arms, &live),
            Stmt::Break(_) | Stmt::Continue(_) => {
                live = self.destination(stmt).cloned().unwrap_or_default();
            }
            Stmt::Return(_) | Stmt::Revert(..) | Stmt::Raise(..) => live.clear(),
            Stmt::Eval(_) | Stmt::Require(..) | Stmt::Emit(..) | Stmt::Transfer { .. } => {}
        }
        let operands = stmt.operands();
        operands.iter().for_each(|it| self.read(*it, &mut live));
        operands.iter().for_each(|it| self.write_all(*it, &live));
        live
    }

    /// All that a loop takes from outside counts as live at its head, so one walk is enough.
    fn repeat(&mut self, stmt: &Stmt, after: Locals) -> Locals {
        let mut head = after.clone();
        self.read(stmt, &mut head);
        stmt.each_stmt(|inner| {
            if let Stmt::Let(local, _) = inner {
                head.remove(local);
            }
        });
        let label = label_of(stmt).expect("a loop has a label");
        self.labels.push((label, [after, head.clone()]));
        for body in stmt.blocks() {
            self.block(body, head.clone());
        }
        self.labels.pop();
        head
    }

    fn wait(&mut self, arms: &[Arm], after: &Locals) -> Locals {
        let mut live = Locals::new();
        for arm in arms {
            live.extend(self.block(&arm.body, after.clone()));
            live.extend(arm.client_reads.iter().filter_map(|it| self.kept.get(it)));
            (arm.subject.iter().chain([&arm.who])).for_each(|it| self.read(it, &mut live));
        }
        let phase = arms.first().map(std::ptr::from_ref);
        if let Some(&phase) = phase.and_then(|it| self.phases.get(&it)) {
            self.read(&self.pieces.waits[phase].recomputed, &mut live);
            self.found.at_awaits[phase].clone_from(&live);
        }
        live
    }

    /// Adds what `code` mentions, and what is live wherever it may jump to.
    fn read(&self, code: &impl Code, live: &mut Locals) {
        code.each_place(|place, _| {
            if let Root::Local(local) = place.root {
                live.extend(self.kept.get(&local));
            }
        });
        code.each_stmt(|stmt| {
            live.extend(self.destination(stmt).into_iter().flatten());
            if let Stmt::Select(arms) = stmt {
                let reads = arms.iter().flat_map(|arm| &arm.client_reads);
                live.extend(reads.filter_map(|it| self.kept.get(it)));
            }
        });
    }

    fn destination(&self, stmt: &Stmt) -> Option<&Locals> {
        let (Stmt::Break(label) | Stmt::Continue(label)) = stmt else {
            return None;
        };
        let (_, ends) = self.labels.iter().rfind(|it| it.0 == *label)?;
        Some(&ends[usize::from(matches!(stmt, Stmt::Continue(_)))])
    }

    fn write_all(&mut self, code: &impl Code, live: &Locals) {
        code.each_place(|place, usage| match place.root {
            Root::Local(local) if usage != Usage::Read => self.write(local, live),
            _ => {}
        });
    }

    fn write(&mut self, local: LocalId, live: &Locals) {
        if self.kept.contains(&local) {
            self.found.spared.entry(local).or_default().extend(live);
        }
    }
}
