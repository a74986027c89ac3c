//! Finds values in storage, by their [`Shape`].

use super::Lowering;
use super::data::{Data, is_sequence};
use crate::graph::{Cell, Op, Region, Value};
use crate::layout::{Member, Shape, index_bits};
use prisma_ir::{Type, ones};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub slot: Value,
    /// It is constant unless the value lies within one slot.
    pub bit: Value,
    pub shape: Rc<Shape>,
    /// The next entry of a column is `1 << shift` slots on.
    pub shift: usize,
    /// Describes the value's last slot.
    pub cell: Cell,
}

impl Location {
    pub fn map(&self, change: &mut impl FnMut(Value) -> Value) -> Location {
        let slot = change(self.slot);
        let bit = match self.bit {
            Value::Const(_) if self.shape.width().is_none() => self.bit,
            bit => change(bit),
        };
        Location {
            slot,
            bit,
            ..self.clone()
        }
    }

    /// A value that has its slots to itself, and is reached from here.
    pub fn alone(&self, slot: Value, shape: &Rc<Shape>) -> Location {
        Location {
            slot,
            bit: Value::ZERO,
            shape: shape.clone(),
            shift: self.shift,
            cell: Cell {
                bits: shape.used(),
                ..self.cell
            },
        }
    }

    /// The same, but in a column that is `bits` deep.
    pub fn entry(&self, slot: Value, shape: &Rc<Shape>, bits: usize) -> Location {
        let mut entry = self.alone(slot, shape);
        entry.shift += bits;
        entry.cell.region.depth += 1;
        entry
    }
}

impl Lowering<'_> {
    pub(super) fn field_location(&mut self, member: &Member, region: Region) -> Location {
        self.arrive(Location {
            slot: member.slot.into(),
            bit: member.bit.into(),
            shape: member.shape.clone(),
            shift: self.layout.shift,
            cell: Cell {
                region,
                bits: member.used,
            },
        })
    }

    pub(super) fn stored_member(&mut self, record: &Location, index: usize) -> Location {
        let member = record.shape.member(index);
        let slot = self.code.add(record.slot, member.slot);
        let mut location = record.alone(slot, &member.shape);
        location.bit = self.code.add(record.bit, member.bit);
        location.cell.bits = match record.shape.width() {
            Some(_) => record.cell.bits,
            None => member.used,
        };
        self.arrive(location)
    }

    pub(super) fn stored_element(&mut self, outer: &Location, ty: &Type, index: Value) -> Location {
        let shape = outer.shape.element();
        let location = match shape.width() {
            _ if is_sequence(ty) => self.sequence_element(outer, ty, index),
            Some(_) if outer.shape.width().is_some() => self.small_element(outer, index),
            Some(bits) => {
                let (slots, bit) = self.position(index, bits);
                let mut location = outer.alone(self.code.add(outer.slot, slots), shape);
                location.bit = bit;
                location.cell.bits = outer.cell.bits.max(256 / bits * bits);
                location
            }
            None => outer.alone(self.code.offset(outer.slot, index, shape.slots()), shape),
        };
        self.arrive(location)
    }

    /// In which slot, and at which bit, an element lies among others of `bits` bits.
    pub(super) fn position(&mut self, index: Value, bits: usize) -> (Value, Value) {
        let per_slot = 256 / bits;
        if per_slot == 1 {
            return (index, Value::ZERO);
        }
        let slots = self.code.div(index, per_slot);
        let within = self.code.rem(index, per_slot);
        (slots, self.code.mul(within, bits))
    }

    /// The key has no sign bits above its width.
    pub(super) fn stored_entry(&mut self, map: &Location, key: Value) -> Location {
        let location = match &*map.shape {
            Shape::Direct(bits, value) => {
                // The fields of an instance share the slots of their entries.
                let mut entry = map.entry(self.column(map, key), value, *bits);
                (entry.bit, entry.cell.bits) = (map.bit, entry.cell.bits.max(map.cell.bits));
                entry
            }
            Shape::Hashed(value) => self.hashed(map, key, value),
            Shape::Paged(low, pages) => {
                let (number, index) = (self.code.shr(*low, key), self.code.and(key, ones(*low)));
                let page = self.stored_entry(&map.alone(map.slot, pages), number);
                self.small_element(&page, index)
            }
            _ => unreachable!("only a map has keys"),
        };
        self.arrive(location)
    }

    fn small_element(&mut self, array: &Location, index: Value) -> Location {
        let shape = array.shape.element().clone();
        let bit = match &*array.shape {
            Shape::Sparse(_, ranks) => {
                self.sparse_bit(ranks, [array.bit, index], shape.size().tail)
            }
            _ => self.code.offset(array.bit, index, shape.size().tail),
        };
        Location {
            bit,
            shape,
            ..array.clone()
        }
    }

    /// The slot that is `index` entries up the column of a value's first slot.
    pub(super) fn column(&mut self, location: &Location, index: Value) -> Value {
        let distance = self.code.shl(location.shift, index);
        self.code.add(location.slot, distance)
    }

    fn hashed(&mut self, origin: &Location, key: Value, shape: &Rc<Shape>) -> Location {
        self.scratch(64);
        let slot = self.code.value(Op::Hash, &[key, origin.slot]);
        Location {
            shift: index_bits(shape.slots()),
            ..origin.entry(slot, shape, 0)
        }
    }

    fn arrive(&mut self, location: Location) -> Location {
        match &*location.shape {
            Shape::Moved(shape) => self.hashed(&location, Value::ZERO, shape),
            _ => location,
        }
    }
}

impl Data {
    pub fn location(&self) -> &Location {
        match self {
            Data::Stored(location) => location,
            _ => unreachable!("{self:?} is not in storage"),
        }
    }
}
