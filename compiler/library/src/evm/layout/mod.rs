//! Decides where each field lives: in the code, or in which bits of which slots.

mod pack;
mod shape;
#[cfg(test)]
mod tests;
mod usage;

pub use shape::{LENGTH_BITS, Member, Shape, index_bits};
pub use usage::Usage;

use super::graph::Region;
use crate::Fork;
use crate::analysis::Bounds;
use crate::ir::{FieldId, FieldKind, Machine, Type};
use shape::Budget;

/// Fields beyond this many bytes stay in storage, so that they cannot push the code over its limit.
const MOST_IMMUTABLE_BYTES: usize = 1024;

pub struct Layout {
    /// One for each field.
    pub homes: Vec<Home>,
    /// The slots that fields occupy directly are all below `1 << shift`.
    pub shift: usize,
    /// The size of all [`Home::Table`]s, which come first in the code's data.
    pub table_bytes: usize,
    pub bounds: Bounds,
    pub usage: Usage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Home {
    /// Nothing writes it.
    Zero,
    /// A word that only the constructor writes, as the operand of `PUSH`es of this many bytes.
    Immutable(usize),
    /// Any other such value of fixed size, at this offset in the code's data.
    Table(usize),
    Storage(Member, Region),
}

impl Layout {
    pub fn new(machine: &Machine, fork: Fork) -> Layout {
        let program = &machine.program;
        let (usage, bounds) = (Usage::of(program), Bounds::of(machine, LENGTH_BITS));
        let mut homes = vec![Home::Zero; program.fields.len()];
        let (mut stored, mut shapes) = (Vec::new(), Vec::new());
        let (mut table_bytes, mut immutable_bytes) = (0, 0);
        for (index, field) in program.fields.iter().enumerate() {
            let id = FieldId(index);
            let shape = Shape::of(&field.ty, bounds.field(id), Budget::FIELD);
            if !usage.is_written(id) {
                continue;
            }
            if field.kind == FieldKind::Lock && fork >= Fork::Cancun && usage.changes(id) {
                homes[index] = Home::Storage(Member::alone(shape, index), region(true, index));
                continue;
            }
            let fixed = !usage.changes(id) && !field.ty.is_dynamic() && !field.ty.contains_map();
            if fixed && immutable_bytes + table_size(&field.ty) <= MOST_IMMUTABLE_BYTES {
                immutable_bytes += table_size(&field.ty);
                homes[index] = match shape {
                    Shape::Word(bits) => Home::Immutable(bits.div_ceil(8)),
                    _ => {
                        table_bytes += table_size(&field.ty);
                        Home::Table(table_bytes - table_size(&field.ty))
                    }
                };
            } else {
                stored.push(id);
                shapes.push(shape);
            }
        }
        let users: Vec<_> = stored.iter().map(|&id| usage.users(id)).collect();
        let (members, slots) = pack::pack(shapes, &users);
        for (id, member) in stored.into_iter().zip(members) {
            let anchor = member.slot + member.shape.slots() - 1;
            homes[id.0] = Home::Storage(member, region(false, anchor));
        }
        Layout {
            homes,
            shift: index_bits(slots),
            table_bytes,
            bounds,
            usage,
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
