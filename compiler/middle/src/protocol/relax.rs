//! Lock sinking: takes the lock only where it is needed: just before a step first calls out.
//!
//! A static call needs no lock if every step changes state whenever it succeeds, since no step can
//! then succeed inside one.

use super::guard::PhaseField;
use prisma_ir::{
    Block, CallGraph, Code, Effects, Expr, ExprKind, FieldKind, FunctionId, Machine, Program, Root,
    Stmt, Successor, diverges,
};
use std::collections::{HashMap, HashSet};

pub fn run(machine: &mut Machine) {
    let Some(phase) = PhaseField::of(&machine.program) else {
        return;
    };
    let program = &machine.program;
    let (mut steps, mut staying) = (HashSet::new(), HashSet::new());
    for (index, phase) in machine.phases.iter().enumerate() {
        for transition in &phase.transitions {
            let name = &program.steps[transition.step.0].abi_name;
            steps.insert(name);
            staying.extend(
                transition
                    .successors
                    .contains(&Successor::Phase(index))
                    .then_some(name),
            );
        }
    }
    // Splitting appended the steps to the entries.
    let names: HashSet<&String> = program.steps.iter().map(|step| &step.abi_name).collect();
    let entries = &program.entries[program.entries.len() - names.len()..];
    let mut changes = Changes {
        program,
        known: HashMap::new(),
    };
    let all_change = entries
        .iter()
        .all(|entry| !staying.contains(&entry.abi_name) || changes.function(entry.function));
    let functions: Vec<FunctionId> = entries
        .iter()
        .filter(|entry| steps.contains(&entry.abi_name))
        .map(|entry| entry.function)
        .collect();

    let sinker = Sinker {
        graph: CallGraph::new(program),
        dangers: if all_change {
            Effects::CALLS
        } else {
            Effects::CALLS | Effects::VIEWS
        },
        lock: phase.set(machine.phases.len()),
        phase,
    };
    functions
        .into_iter()
        .for_each(|function| sinker.find(&mut machine.program.functions[function.0].body));
}

struct Sinker {
    graph: CallGraph,
    dangers: Effects,
    phase: PhaseField,
    lock: Stmt,
}

impl Sinker {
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
