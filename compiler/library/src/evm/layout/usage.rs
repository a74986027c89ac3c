//! Which entries and functions use which fields.

use super::pack::Users;
use crate::ir::visit::{self, Visit, walk_place};
use crate::ir::{
    CallGraph, Effects, FieldId, FunctionId, Mutability, Place, Program, Root, runtime_roots,
};

pub struct Usage {
    pub calls: CallGraph,
    fields: Vec<FieldUsage>,
    /// For each function, the fields that it or its callees write, modulo 128.
    writes: Vec<u128>,
    /// The same for those that they mention at all.
    touches: Vec<u128>,
}

#[derive(Clone, Default)]
struct FieldUsage {
    users: Users,
    initialised: bool,
    changes: bool,
}

impl Usage {
    pub fn of(program: &Program) -> Usage {
        let calls = CallGraph::new(program);
        let count = program.functions.len();
        let deployed = calls.reachable(runtime_roots(program));
        let constructed = calls.reachable(program.init.iter().map(|init| init.function));

        // Views cost nothing, so only transactions have a say in what shares a slot.
        let entries = program.entries.iter().chain(&program.fallback);
        let paid = entries.filter(|entry| entry.mutability != Mutability::View);
        let roots = paid.map(|entry| entry.function).chain(program.receive);
        let mut senders = vec![0; count];
        for (number, root) in roots.enumerate() {
            senders[root.0] |= bit(number);
        }
        let callees = |caller: usize| calls.callees(FunctionId(caller)).iter().map(|id| id.0);
        let callees: Vec<Vec<usize>> = (0..count).map(|id| callees(id).collect()).collect();
        spread(&mut senders, &callees);

        let mut fields = vec![FieldUsage::default(); program.fields.len()];
        let (mut writes, mut touches) = (vec![0; count], vec![0; count]);
        let mut callers = vec![Vec::new(); count];
        for (id, function) in program.functions.iter().enumerate() {
            let mut accesses = Accesses::default();
            accesses.block(&function.body);
            for (field, written) in accesses.0 {
                let usage = &mut fields[field.0];
                usage.users.touch |= senders[id];
                touches[id] |= bit(field.0);
                if written {
                    usage.users.write |= senders[id];
                    usage.initialised |= constructed[id];
                    usage.changes |= deployed[id];
                    writes[id] |= bit(field.0);
                }
            }
            callees[id].iter().for_each(|&to| callers[to].push(id));
        }
        spread(&mut writes, &callers);
        spread(&mut touches, &callers);
        Usage {
            calls,
            fields,
            writes,
            touches,
        }
    }

    pub fn is_written(&self, field: FieldId) -> bool {
        self.is_initialised(field) || self.changes(field)
    }

    /// Whether the constructor writes the field.
    pub fn is_initialised(&self, field: FieldId) -> bool {
        self.fields[field.0].initialised
    }

    /// Whether deployed code writes the field.
    pub fn changes(&self, field: FieldId) -> bool {
        self.fields[field.0].changes
    }

    pub(super) fn users(&self, field: FieldId) -> Users {
        self.fields[field.0].users
    }

    pub(super) fn may_touch(&self, function: FunctionId, field: FieldId) -> bool {
        self.touches[function.0] & bit(field.0) != 0
    }

    /// Whether the field is sure to keep its value while `function` runs.
    pub fn preserves(&self, function: FunctionId, field: FieldId) -> bool {
        let re_entered = self.calls.effects(function).any_of(Effects::CALLS) && self.changes(field);
        self.writes[function.0] & bit(field.0) == 0 && !re_entered
    }
}

fn bit(number: usize) -> u128 {
    1 << (number % 128)
}

/// Adds each node's set to those of all nodes that it leads to.
fn spread(sets: &mut [u128], edges: &[Vec<usize>]) {
    let mut pending: Vec<usize> = (0..sets.len()).collect();
    while let Some(from) = pending.pop() {
        for &to in &edges[from] {
            if sets[from] & !sets[to] != 0 {
                sets[to] |= sets[from];
                pending.push(to);
            }
        }
    }
}

/// Each mention of a field, and whether it writes.
#[derive(Default)]
struct Accesses(Vec<(FieldId, bool)>);

impl Visit for Accesses {
    fn place(&mut self, place: &Place, usage: visit::Usage) {
        if let Root::Field(field) = place.root {
            self.0.push((field, usage != visit::Usage::Read));
        }
        walk_place(self, place);
    }
}
