//! The order of state variables. Solidity packs neighbours, so fields that are used together are
//! declared together.

use prisma_ir::{CallGraph, Code, FieldId, FieldKind, FunctionId, Program, Root, Type};
use prisma_middle::analysis::Footprints;

pub const SLOT_BYTES: usize = 32;

/// The fields of each slot. What cannot be packed has a list to itself.
pub fn slots(
    program: &Program,
    entries: impl Iterator<Item = FunctionId>,
    is_stored: impl Fn(FieldId) -> bool,
) -> Vec<Vec<FieldId>> {
    let footprints = Footprints::new(program);
    let entries = entries.map(|entry| footprints.of_function(entry));
    let entries: Vec<_> = entries.filter(|entry| !entry.writes.is_empty()).collect();
    let users = |field: FieldId| {
        let mut users = Users::default();
        for (index, entry) in entries.iter().enumerate() {
            users.readers |= u128::from(entry.reads.may_hold(Root::Field(field))) << (index % 128);
            users.writers |= u128::from(entry.writes.may_hold(Root::Field(field))) << (index % 128);
        }
        users
    };
    let mut fields: Vec<(FieldId, Users)> = (0..program.fields.len())
        .map(FieldId)
        .filter(|&field| is_stored(field))
        .map(|field| (field, users(field)))
        .collect();
    // The busiest fields choose first, so the phase does. But each instance pays for its slots
    // anew, so there the largest do, which leaves the fewest gaps.
    fields.sort_by_key(|(field, users)| {
        let field = &program.fields[field.0];
        let size = matches!(field.kind, FieldKind::Instance(_)).then(|| packed_size(field.held()));
        let rank = std::cmp::Reverse((size, users.affinity(*users)));
        (rank, field.kind == FieldKind::Declared)
    });

    let (mut packed, mut alone): (Vec<Slot>, Vec<FieldId>) = (Vec::new(), Vec::new());
    for (field, users) in fields {
        let size = packed_size(program.fields[field.0].held());
        if size == SLOT_BYTES {
            alone.push(field);
            continue;
        }
        let roomy = packed
            .iter_mut()
            .rev()
            .filter(|slot| slot.bytes + size <= SLOT_BYTES);
        match roomy.max_by_key(|slot| slot.users.affinity(users)) {
            Some(slot) => slot.add(field, size, users),
            None => packed.push(Slot {
                fields: vec![field],
                bytes: size,
                users,
            }),
        }
    }
    alone.sort();
    packed
        .into_iter()
        .map(|slot| slot.fields)
        .chain(alone.into_iter().map(|field| vec![field]))
        .collect()
}

/// For each field, how often the code that `roots` can run mentions it.
pub fn mentions(program: &Program, roots: impl Iterator<Item = FunctionId>) -> Vec<usize> {
    let mut mentions = vec![0; program.fields.len()];
    let reached = CallGraph::new(program).reachable(roots);
    for (function, _) in program
        .functions
        .iter()
        .zip(reached)
        .filter(|(_, reached)| *reached)
    {
        function.body.each_place(|place, _| {
            if let Root::Field(field) = place.root {
                mentions[field.0] += 1;
            }
        });
    }
    mentions
}

pub fn packed_size(ty: &Type) -> usize {
    match ty {
        Type::Bool | Type::Enum(_) => 1,
        Type::Int(int) => usize::from(int.bits / 8),
        Type::Address => 20,
        Type::FixedBytes(length) => usize::from(*length),
        _ => SLOT_BYTES,
    }
}

/// One bit for each entry that changes state.
#[derive(Clone, Copy, Default)]
struct Users {
    readers: u128,
    writers: u128,
}

impl Users {
    /// A write that is shared saves about twice as much as a read that is.
    fn affinity(self, other: Users) -> u32 {
        (self.readers & other.readers).count_ones()
            + 2 * (self.writers & other.writers).count_ones()
    }
}

struct Slot {
    fields: Vec<FieldId>,
    bytes: usize,
    users: Users,
}

impl Slot {
    fn add(&mut self, field: FieldId, size: usize, users: Users) {
        self.fields.push(field);
        self.bytes += size;
        self.users.readers |= users.readers;
        self.users.writers |= users.writers;
    }
}
