//! Decides where each field lives: in the code, or in which bits of which slots.

mod choices;
mod clearing;
mod draft;
mod pack;
mod records;
mod search;
mod shape;
mod sparse;
mod storage_map;
#[cfg(test)]
mod tests;
mod usage;

pub use choices::Sources;
pub use clearing::Clearing;
pub use draft::within_word;
pub use records::Ending;
pub use shape::{Coding, LENGTH_BITS, Member, Shape, index_bits};
pub use sparse::{Lookup, Ranks, Rows};
pub use storage_map::StorageMap;
pub use usage::Usage;

use super::graph::Region;
use alloy_primitives::U256;
use draft::{Drafts, Shaper, plain_word};
use prisma_fork::{Costs, Fork};
use prisma_ir::{FieldId, FieldKind, FunctionId, Machine, Pass, Program, Type};
use prisma_middle::analysis::Bounds;
use std::collections::BTreeMap;

/// Fields beyond this many bytes stay in storage, so that they cannot push the code over its limit.
const MAX_IMMUTABLE_BYTES: usize = 1024;

pub struct Layout {
    /// One for each field.
    pub homes: Vec<Home>,
    /// The slots that fields occupy directly are all below `1 << shift`.
    pub shift: usize,
    /// By field: where in the code's table the constructor leaves its value. Sources come last.
    table: Vec<Option<usize>>,
    pub table_bytes: usize,
    pub sources: Sources,
    /// Whether some slot has the bits of several spilled words.
    pub spills_share_slots: bool,
    pub clearings: BTreeMap<FunctionId, Clearing>,
    /// By function and by the field that tells whether an instance is open.
    pub endings: BTreeMap<(FunctionId, FieldId), Ending>,
    pub bounds: Bounds,
    pub usage: Usage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Home {
    /// Nothing writes it.
    Zero,
    /// A word that only the constructor writes, as the operand of `PUSH`es of this many bytes.
    Immutable(usize),
    /// Any other such value of fixed size, or a source, at this offset in the code's table.
    Table(usize),
    Storage(Member, Region),
}

impl Layout {
    /// It leaves in the machine what the bounds prove, so the machine must not change afterwards.
    pub fn new(machine: &mut Machine, fork: Fork) -> Layout {
        let passes = machine.passes;
        let bounds = match passes.contains(Pass::EliminateChecks) {
            true => Bounds::proving(machine, LENGTH_BITS),
            false => Bounds::of(machine, LENGTH_BITS),
        };
        let program = &machine.program;
        let costs = fork.costs().for_calls(program.calls);
        let count = program.fields.len();
        let mut layout = Layout {
            homes: vec![Home::Zero; count],
            shift: 0,
            table: vec![None; count],
            table_bytes: 0,
            sources: Sources::default(),
            spills_share_slots: false,
            clearings: BTreeMap::new(),
            endings: BTreeMap::new(),
            bounds,
            usage: Usage::of(program),
        };
        let (mut fixed, mut stored, mut fixed_bytes) = (Vec::new(), Vec::new(), 0);
        for (index, field) in program.fields.iter().enumerate() {
            let (id, ty) = (FieldId(index), &field.ty);
            let changes = layout.usage.changes(id);
            let is_flat = !ty.is_dynamic() && !ty.contains_map();
            let is_fixed = !changes && is_flat && passes.contains(Pass::Immutables);
            if !layout.usage.is_written(id) {
                continue;
            }
            if field.kind == FieldKind::Lock && fork >= Fork::Cancun && changes {
                let member = Member::alone(layout.word(id, ty), index);
                layout.homes[index] = Home::Storage(member, region(true, index));
            } else if is_fixed && fixed_bytes + table_size(ty) <= MAX_IMMUTABLE_BYTES {
                fixed_bytes += table_size(ty);
                fixed.push(id);
            } else {
                stored.push(id);
            }
        }
        layout.place_in_storage(machine, &stored, costs);
        layout.place_in_code(program, &fixed);
        if passes.contains(Pass::ClearDead) {
            layout.plan_clearings(machine, costs);
            layout.plan_endings(machine, costs);
        }
        layout
    }

    /// Where in the code's table the constructor leaves the value of a field, if it does.
    pub fn table_offset(&self, field: FieldId) -> Option<usize> {
        self.table[field.0]
    }

    /// Whether the constructor keeps the field in memory, since only the code gets its value.
    pub fn is_staged(&self, field: FieldId) -> bool {
        match &self.homes[field.0] {
            Home::Zero => false,
            Home::Immutable(_) | Home::Table(_) => true,
            Home::Storage(member, _) => {
                matches!(
                    *member.shape,
                    Shape::Coded(_, Coding::Choice { start: Some(_), .. })
                )
            }
        }
    }

    /// The fields in lasting storage.
    fn stored(&self) -> impl Iterator<Item = (FieldId, &Member, Region)> {
        self.homes
            .iter()
            .enumerate()
            .filter_map(|(index, home)| match home {
                Home::Storage(member, region) if !region.transient => {
                    Some((FieldId(index), member, *region))
                }
                _ => None,
            })
    }

    /// Tells the functions that use the slot with the most fields, which is mostly the phase's.
    pub fn main_slot_users(&self) -> impl Fn(FunctionId) -> bool {
        let mut slots: BTreeMap<usize, Vec<FieldId>> = BTreeMap::new();
        for (field, member, _) in self.stored().filter(|it| it.1.shape.width().is_some()) {
            slots.entry(member.slot).or_default().push(field);
        }
        let busiest = slots.into_values().rev().max_by_key(Vec::len);
        move |function| {
            busiest
                .iter()
                .flatten()
                .any(|&field| self.usage.may_touch(function, field))
        }
    }

    /// The kinds of saving that it makes.
    pub fn savings(&self) -> Vec<&'static str> {
        let mut kinds: Vec<_> = self.clearings.values().map(Clearing::name).collect();
        kinds.extend((!self.endings.is_empty()).then_some("clear an instance"));
        let is_narrowed = |(index, home): (usize, &Home)| {
            let (field, Home::Immutable(bytes)) = (FieldId(index), home) else {
                return false;
            };
            self.bounds.leaves(field)[0].deployed.is_some()
                && self.bounds.field(field).byte_len() > *bytes
        };
        let narrows = self.homes.iter().enumerate().any(is_narrowed);
        kinds.extend(narrows.then_some("check after the store"));
        for (_, member, _) in self.stored() {
            member.shape.any(&mut |part| {
                kinds.extend(match part {
                    Shape::Coded(_, Coding::Offset(_)) => Some("offset"),
                    Shape::Coded(_, Coding::Choice { .. }) => Some("choice"),
                    Shape::Spilled(_) => Some("spill"),
                    Shape::Sparse(_, ranks) => Some(match ranks.lookup {
                        Lookup::Rows(_) => "sparse rows",
                        Lookup::Bitmap(_) => "sparse array",
                    }),
                    _ => None,
                });
                false
            });
        }
        kinds
    }

    /// Where each field lives, and which steps clear a slot, for people to read.
    pub fn listing(&self, program: &Program) -> String {
        let homes = program
            .fields
            .iter()
            .zip(&self.homes)
            .map(|(field, home)| match home {
                Home::Storage(member, region) => {
                    let kind = if region.transient {
                        "transient slot"
                    } else {
                        "slot"
                    };
                    format!(
                        "{}: {kind} {}, bit {}, {:?}\n",
                        field.name, member.slot, member.bit, member.shape
                    )
                }
                other => format!("{}: {other:?}\n", field.name),
            });
        let clearings = self.clearings.iter().map(|(&step, clearing)| {
            let (name, slot) = (&program.function(step).name, clearing.cell.region.anchor);
            format!("{name} clears slot {slot}\n")
        });
        homes.chain(clearings).collect()
    }

    fn word(&self, field: FieldId, ty: &Type) -> Shape {
        plain_word(ty, &self.bounds.leaves(field)[0].values)
    }

    fn place_in_storage(&mut self, machine: &Machine, stored: &[FieldId], costs: Costs) {
        let (program, passes) = (&machine.program, machine.passes);
        let possible = Sources::possible(program, &self.bounds, stored);
        let (mut fields, mut members, mut slots) = (Vec::new(), Vec::new(), 0);
        for group in records::groups(machine, &self.usage, stored, costs) {
            let mut drafts = Drafts::new(costs, passes, group.packing);
            for (&id, &users) in group.fields.iter().zip(&group.users) {
                let choice = &|ty: &Type, values: &_| possible.choice(program, id, ty, values);
                let (ty, leaves) = (program.fields[id.0].held(), self.bounds.leaves(id));
                let shaper = Shaper {
                    costs,
                    passes,
                    choice,
                };
                drafts.add(shaper, ty, leaves, group.budget(), users);
            }
            let (packed, count) = pack::pack(
                drafts.settle(group.calls(costs)),
                &group.users,
                group.packing,
            );
            self.spills_share_slots |= Member::spills_share_slots(&packed);
            members.extend(packed.into_iter().map(|it| group.place(it, slots)));
            fields.extend(group.fields);
            slots += count;
        }
        self.shift = index_bits(slots);
        for (id, member) in fields.iter().zip(members) {
            member.shape.any(&mut |part| {
                if let Shape::Coded(_, Coding::Choice { origins, .. }) = part {
                    origins
                        .fields()
                        .for_each(|it| self.sources.add(program, it));
                }
                false
            });
            let anchor = member.slot + member.shape.slots() - 1;
            self.homes[id.0] = Home::Storage(member, region(false, anchor));
        }
    }

    fn place_in_code(&mut self, program: &Program, fixed: &[FieldId]) {
        let type_of = |id: FieldId| &program.fields[id.0].ty;
        let others = fixed
            .iter()
            .filter(|&id| !type_of(*id).is_word() && !self.sources.fields.contains(id));
        for &id in others.chain(&self.sources.fields) {
            self.table[id.0] = Some(self.table_bytes);
            self.table_bytes += table_size(type_of(id));
        }
        for &id in fixed {
            let bytes = match type_of(id) {
                ty if ty.is_unsigned() => {
                    let leaf = &self.bounds.leaves(id)[0];
                    let limit = leaf.values.limit().min(leaf.deployed.unwrap_or(U256::MAX));
                    limit.byte_len().max(1)
                }
                ty => table_size(ty),
            };
            self.homes[id.0] = self.table[id.0].map_or(Home::Immutable(bytes), Home::Table);
        }
    }
}

fn region(transient: bool, anchor: usize) -> Region {
    Region {
        transient,
        anchor,
        depth: 0,
    }
}

/// The bytes that a value of fixed size takes without any padding.
pub fn table_size(ty: &Type) -> usize {
    match ty {
        Type::Bool | Type::Enum(_) => 1,
        Type::Int(int) => usize::from(int.bits) / 8,
        Type::Address => 20,
        Type::FixedBytes(length) => usize::from(*length),
        Type::Array(element, length) => table_size(element) * length,
        _ => ty.members().into_iter().map(table_size).sum(),
    }
}
