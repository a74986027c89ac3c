//! Lock sinking: takes the lock only where it is needed: just before a step first calls out.
//!
//! A static call needs no lock if every step changes state whenever it succeeds, since no step can
//! then succeed inside one.

use super::guard::Cell;
use super::lock::holders;
use prisma_ir::{
    Block, CallGraph, Code, Effects, Expr, ExprKind, FieldId, FieldKind, FunctionId, Machine,
    Program, Root, Stmt, Successor, Transition, diverges,
};
use std::collections::{BTreeSet, HashMap};

pub fn run(machine: &mut Machine) {
    let (phase, lock) = (machine.program.phase, machine.program.instances.lock);
    if phase.is_none() && lock.is_none() {
        return;
    }
    let dangers = match all_steps_change(machine) {
        true => Effects::CALLS,
        false => Effects::CALLS | Effects::VIEWS,
    };
    let graph = CallGraph::new(&machine.program);
    let steps = (0..machine.phases.len()).flat_map(|index| machine.steps_of(index));
    let locks: [(Option<FieldId>, usize, BTreeSet<FunctionId>); 2] = [
        (phase, machine.phases.len(), steps.collect()),
        (lock, 1, holders(machine)),
    ];
    for (field, locked, functions) in locks {
        let Some(field) = field else { continue };
        let phase = Cell::of(&machine.program, field);
        let sinker = Sinker {
            graph: &graph,
            dangers,
            lock: phase.set(locked),
            phase,
        };
        for function in functions {
            sinker.find(&mut machine.program.functions[function.0].body);
        }
    }
}

/// Whether each step that can stay in its phase changes something else.
fn all_steps_change(machine: &Machine) -> bool {
    let mut changes = Changes {
        program: &machine.program,
        known: HashMap::new(),
    };
    let others = machine.instances.iter().map(|it| &it.phases);
    let protocols = std::iter::once(&machine.phases).chain(others);
    let mut phases = protocols.flat_map(|phases| phases.iter().enumerate());
    phases.all(|(index, phase)| {
        let stays = |it: &&Transition| it.successors.contains(&Successor::Phase(index));
        let mut staying = phase.transitions.iter().filter(stays);
        staying.all(|it| changes.function(machine.step_function(it.step)))
    })
}

struct Sinker<'a> {
    graph: &'a CallGraph,
    dangers: Effects,
    /// That of `init`, or the lock that instances share.
    phase: Cell,
    lock: Stmt,
}

impl Sinker<'_> {
    /// The lock is the first write to the phase in each arm, and every way out has another.
    fn find(&self, block: &mut Block) {
        let first = block.iter().position(|stmt| self.phase.is_set_by(stmt));
        let end = first.unwrap_or(block.len());
        block[..end]
            .iter_mut()
            .flat_map(Stmt::blocks_mut)
            .for_each(|arm| self.find(arm));
        if let Some(position) = first.filter(|&position| {
            block[position] == self.lock
                && !matches!(block.get(position + 1), Some(Stmt::Return(_)))
        }) {
            block.remove(position);
            self.sink(block, position);
        }
    }

    /// Locks before the first danger from `start` on. Tells whether control can leave the end unlocked.
    fn sink(&self, block: &mut Block, start: usize) -> bool {
        for position in start..block.len() {
            let next = block
                .get(position + 1)
                .filter(|next| self.phase.is_set_by(next))
                .cloned();
            let stmt = &mut block[position];
            if self.phase.is_set_by(stmt) {
                return false;
            }
            if !self.is_dangerous(stmt) {
                continue;
            }
            match stmt {
                Stmt::If(condition, then, otherwise) if !self.is_dangerous(condition) => {
                    // With the next phase set in each branch, one that took no lock may need no store.
                    for branch in [&mut *then, &mut *otherwise]
                        .into_iter()
                        .filter(|branch| !diverges(branch))
                    {
                        branch.extend(next.clone());
                    }
                    let is_open = self.sink(then, 0) | self.sink(otherwise, 0);
                    if next.is_some() {
                        block.remove(position + 1);
                    }
                    if !is_open {
                        return false;
                    }
                }
                _ => {
                    block.insert(position, self.lock.clone());
                    return false;
                }
            }
        }
        !diverges(block)
    }

    fn is_dangerous(&self, code: &impl Code) -> bool {
        self.graph.effects_of(code).any_of(self.dangers)
    }
}

/// Finds the functions that change state on every path that does not revert.
struct Changes<'a> {
    program: &'a Program,
    known: HashMap<FunctionId, bool>,
}

impl Changes<'_> {
    fn function(&mut self, id: FunctionId) -> bool {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        self.known.insert(id, false);
        let changes = self.block(&self.program.function(id).body) == Some(true);
        self.known.insert(id, changes);
        changes
    }

    /// `None` if control may come out at the end with nothing changed, and nowhere else.
    fn block(&mut self, block: &[Stmt]) -> Option<bool> {
        block.iter().find_map(|stmt| self.stmt(stmt))
    }

    fn stmt(&mut self, stmt: &Stmt) -> Option<bool> {
        let calls = |operand: &Expr| match operand.kind {
            ExprKind::Call(callee, _) => self.function(callee),
            _ => false,
        };
        if stmt.operands().into_iter().any(calls) {
            return Some(true);
        }
        match stmt {
            // An assignment to one of our own fields may turn out to be needless.
            Stmt::Assign(place, _) => {
                matches!(place.root, Root::Field(field) if self.program.fields[field.0].kind == FieldKind::Declared).then_some(true)
            }
            Stmt::Update(place, ..) | Stmt::Push(place, _) => matches!(place.root, Root::Field(_)).then_some(true),
            Stmt::Emit(..) | Stmt::Revert(_, _) | Stmt::Raise(..) => Some(true),
            Stmt::If(_, then, otherwise) => match (self.block(then), self.block(otherwise)) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (one, other) => one.and(other),
            },
            _ => stmt.any_stmt(|inner| matches!(inner, Stmt::Return(_))).then_some(false),
        }
    }
}
