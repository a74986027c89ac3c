//! Finds, loads and stores values in storage, by their [`Shape`].

use super::Lowering;
use super::call::Routine;
use super::data::{Data, element_type, is_bytes, is_record, is_sequence};
use crate::evm::graph::{Cell, Op, Region, Value};
use crate::evm::layout::{Member, Shape, index_bits};
use crate::evm::opcode::Opcode;
use crate::evm::word::ones;
use crate::ir::Type;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub slot: Value,
    /// It is constant unless the value is small.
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
            Value::Const(_) if self.shape.bits().is_none() => self.bit,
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
        location.cell.bits = match record.shape.bits() {
            Some(_) => record.cell.bits,
            None => member.used,
        };
        self.arrive(location)
    }

    pub(super) fn stored_element(&mut self, outer: &Location, ty: &Type, index: Value) -> Location {
        let shape = outer.shape.element();
        let location = match shape.bits() {
            _ if is_sequence(ty) => self.sequence_element(outer, ty, index),
            Some(bits) if outer.shape.bits().is_some() => Location {
                bit: self.code.offset(outer.bit, index, bits),
                shape: shape.clone(),
                ..outer.clone()
            },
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

    pub(super) fn stored_entry(&mut self, map: &Location, key: Value, ty: &Type) -> Location {
        let location = match &*map.shape {
            Shape::Direct(bits, value) => {
                let key = self.unsigned(key, ty, *bits);
                map.entry(self.column(map, key), value, *bits)
            }
            Shape::Hashed(value) => self.hashed(map, key, value),
            _ => unreachable!("only a map has keys"),
        };
        self.arrive(location)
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

    pub(super) fn load_slot(&mut self, slot: Value, cell: Cell) -> Value {
        let word = self.code.value(Op::Load(cell), &[slot]);
        self.code.limited(word, ones(cell.bits))
    }

    pub(super) fn store_slot(&mut self, slot: Value, cell: Cell, word: Value) {
        self.code.emit(Op::Store(cell), &[slot, word], 0);
    }

    /// A word that has a small value in its low bits, and anything above.
    pub(super) fn load_small(&mut self, location: &Location) -> Value {
        let word = self.load_slot(location.slot, location.cell);
        self.code.shr(location.bit, word)
    }

    /// Stores a small value, given as a word with nothing above it.
    pub(super) fn store_small(&mut self, location: &Location, value: Value) {
        let mask = ones(location.shape.size().tail);
        let old = self.load_slot(location.slot, location.cell);
        let new = if let Some(bit) = location.bit.small() {
            let others = self.code.and(old, !(mask << bit));
            let moved = self.code.shl(bit, value);
            self.code.or(others, moved)
        } else {
            // This form shares its first steps with a read of the same element.
            let shifted = self.code.shr(location.bit, old);
            let previous = self.code.and(shifted, mask);
            let difference = self.code.xor(previous, value);
            let moved = self.code.shl(location.bit, difference);
            self.code.xor(old, moved)
        };
        self.store_slot(location.slot, location.cell, new);
    }

    /// Stores a settled value.
    pub(super) fn write_storage(&mut self, target: &Location, data: Data, ty: &Type) {
        if target.shape.bits().is_some() {
            let packed = self.pack(data, ty, &target.shape);
            self.store_small(target, packed);
        } else if is_record(ty) {
            for (index, (member, ty)) in self.members(&data, ty).into_iter().enumerate() {
                let location = self.stored_member(target, index);
                self.write_storage(&location, member, ty);
            }
        } else if let Data::Zero | Data::Parts(_) = data {
            self.store_elements(target, data, ty);
        } else {
            let operands = [Data::Stored(target.clone()), data];
            self.perform(Routine::Store(ty.clone()), operands, |this, [to, data]| {
                this.store_elements(to.location(), data, ty);
            });
        }
    }

    /// Elements past the new length stay: nothing can read them before a `push` overwrites them.
    fn store_elements(&mut self, target: &Location, data: Data, ty: &Type) {
        let length = self.length(&data, ty);
        if is_sequence(ty) {
            self.store_length(target, length);
        }
        if is_bytes(ty) && !matches!(data, Data::Zero | Data::Parts(_)) {
            return self.store_bytes(target, data, ty);
        }
        self.each_element((&data, ty), length, |this, index, element| {
            let location = this.stored_element(target, ty, index);
            this.write_storage(&location, element, element_type(ty));
        });
    }

    /// A settled value in the given small shape, with nothing above it.
    fn pack(&mut self, data: Data, ty: &Type, shape: &Shape) -> Value {
        let bits = shape.size().tail;
        match data {
            Data::Zero => Value::ZERO,
            Data::Word(word) => self.unsigned(word, ty, bits),
            Data::Packed(word, given) if *given == *shape => self.code.and(word, ones(bits)),
            _ if is_record(ty) => {
                let mut packed = Value::ZERO;
                for (index, (part, ty)) in self.members(&data, ty).into_iter().enumerate() {
                    let member = shape.member(index);
                    let part = self.pack(part, ty, &member.shape);
                    let moved = self.code.shl(member.bit, part);
                    packed = self.code.or(packed, moved);
                }
                packed
            }
            _ => {
                let (total, element) = (self.counter(Value::ZERO, ones(bits)), shape.element());
                let length = self.length(&data, ty);
                self.each_element((&data, ty), length, |this, index, part| {
                    let part = this.pack(part, element_type(ty), element);
                    let bit = this.code.mul(index, element.size().tail);
                    let (moved, others) = (this.code.shl(bit, part), this.code.read(total));
                    let joined = this.code.or(others, moved);
                    this.code.assign(total, joined);
                });
                self.code.read(total)
            }
        }
    }

    /// A word without the sign bits above its lowest `bits`.
    pub(super) fn unsigned(&mut self, word: Value, ty: &Type, bits: usize) -> Value {
        match ty.as_int() {
            Some(int) if int.signed => self.code.binary(Opcode::And, word, ones(bits).into()),
            _ => word,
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
