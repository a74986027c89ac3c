//! Which entries and functions use which fields.

use super::pack::Users;
use prisma_ir::{
    CallGraph, Code, Effects, FieldId, FunctionId, Mutability, Program, Root, runtime_roots, visit,
};
use prisma_middle::analysis::Mentions;

pub struct Usage {
    pub calls: CallGraph,
    fields: Vec<FieldUsage>,
    mentions: Vec<Mentions>,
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
        let deployed = calls.reachable(runtime_roots(program));
        let constructed = calls.reachable(program.init.iter().map(|init| init.function));

        // Views cost nothing, so only transactions have a say in what shares a slot.
        let entries = program.entries.iter().chain(&program.fallback);
        let paid = entries.filter(|entry| entry.mutability != Mutability::View);
        let roots = paid.map(|entry| entry.function).chain(program.receive);
        let senders = reached_from(roots, &calls, program.functions.len());

        let mut fields = vec![FieldUsage::default(); program.fields.len()];
        for (id, function) in program.functions.iter().enumerate() {
            function.body.each_place(|place, access| {
                let Root::Field(field) = place.root else {
                    return;
                };
                let usage = &mut fields[field.0];
                usage.users.touch |= senders[id];
                if access != visit::Usage::Read {
                    usage.users.write |= senders[id];
                    usage.initialised |= constructed[id];
                    usage.changes |= deployed[id];
                }
            });
        }
        Usage {
            mentions: Mentions::of(program, &calls),
            calls,
            fields,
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
        self.mentions[function.0].all.may_hold(Root::Field(field))
    }

    /// Whether the field is sure to keep its value while `function` runs.
    pub fn preserves(&self, function: FunctionId, field: FieldId) -> bool {
        let re_entered = self.calls.effects(function).any_of(Effects::CALLS) && self.changes(field);
        !re_entered
            && !self.mentions[function.0]
                .written
                .may_hold(Root::Field(field))
    }
}

/// By function: the set of the roots that lead to it, by their positions modulo 128.
fn reached_from(
    roots: impl Iterator<Item = FunctionId>,
    calls: &CallGraph,
    count: usize,
) -> Vec<u128> {
    let (mut sets, mut pending) = (vec![0; count], Vec::new());
    for (position, root) in roots.enumerate() {
        sets[root.0] |= 1 << (position % 128);
        pending.push(root);
    }
    while let Some(from) = pending.pop() {
        for &to in calls.callees(from) {
            if sets[from.0] & !sets[to.0] != 0 {
                sets[to.0] |= sets[from.0];
                pending.push(to);
            }
        }
    }
    sets
}
