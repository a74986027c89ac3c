//! `Vec`, `Bytes` and `String` in storage.
//!
//! The bits that the length and its neighbours leave free in their slot hold the first elements.
//! Bytes run from the top of a slot down, as in memory, so that they are copied a word at a time.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, Space, is_bytes};
use super::location::Location;
use crate::graph::{Cell, Value};
use crate::layout::{LENGTH_BITS, Shape};
use prisma_ir::{Type, ones};

impl Lowering<'_> {
    pub(super) fn stored_length(&mut self, sequence: &Location) -> Value {
        let location = self.length_location(sequence);
        let length = self.settle(Data::Stored(location), &Type::U256).word();
        self.code.limited(length, ones(LENGTH_BITS))
    }

    pub(super) fn store_length(&mut self, sequence: &Location, length: Value) {
        let location = self.length_location(sequence);
        let length = self.code.and(length, ones(LENGTH_BITS));
        self.write_storage(&location, Data::Word(length), &Type::U256);
    }

    fn length_location(&mut self, sequence: &Location) -> Location {
        let Shape::Sequence { length, .. } = &*sequence.shape else {
            unreachable!("only a sequence has a length");
        };
        Location {
            slot: self.code.add(sequence.slot, sequence.shape.size().full),
            shape: length.clone(),
            ..sequence.clone()
        }
    }

    pub(super) fn sequence_element(&mut self, outer: &Location, ty: &Type, at: Value) -> Location {
        let shape = outer.shape.element();
        let (Some(bits), Some(inline)) = (shape.bits(), outer.shape.inline_elements()) else {
            return outer.entry(self.column(outer, at), shape, LENGTH_BITS);
        };
        let skipped = 256 / bits - inline;
        let (slots, bit) = if is_bytes(ty) {
            let within = self.code.lt(at, inline);
            let beyond = self.code.is_zero(within);
            let position = self.code.offset(at, beyond, skipped);
            let (slots, from_top) = self.position(position, 8);
            (slots, self.code.xor(from_top, 248_usize))
        } else {
            let position = self.code.add(at, skipped);
            self.position(position, bits)
        };
        let mut cell = tail_cell(outer);
        if inline == 0 {
            cell.bits = 256 / bits * bits;
        }
        Location {
            bit,
            cell,
            ..outer.alone(self.column(outer, slots), shape)
        }
    }

    /// Copies stored bytes into memory, and may spoil the word after them.
    pub(super) fn load_bytes(&mut self, target: Value, source: &Location, length: Value) {
        let operands = [
            Data::Word(target),
            Data::Stored(source.clone()),
            Data::Word(length),
        ];
        self.perform(Routine::LoadBytes, operands, |this, [to, from, length]| {
            let (target, source) = (to.word(), from.location());
            if source.shape.inline_elements() != Some(0) {
                let head = this.load_slot(source.slot, source.cell);
                this.code.mstore(target, head);
            }
            this.each_tail_word(source, target, length.word(), |this, slot, address| {
                let word = this.load_slot(slot, tail_cell(source));
                this.code.mstore(address, word);
            });
        });
    }

    /// Stores the elements of settled bytes, but not their length.
    pub(super) fn store_bytes(&mut self, target: &Location, data: Data, ty: &Type) {
        let Data::Slice(space, start, length) = data else {
            let copy = self.copy(data, ty);
            return self.store_bytes(target, copy, ty);
        };
        if let Some(inline @ 1..) = target.shape.inline_elements() {
            let spare = 256 - 8 * inline;
            let old = self.load_slot(target.slot, target.cell);
            let others = self.code.and(old, ones(spare));
            let first = self.load_source(space, start, length);
            let head = self.code.and(first, !ones(spare));
            let new = self.code.or(others, head);
            self.store_slot(target.slot, target.cell, new);
        }
        self.each_tail_word(target, start, length, |this, slot, address| {
            let word = this.load(space, address);
            this.store_slot(slot, tail_cell(target), word);
        });
    }

    /// The first word of some bytes, with zeros after their end, so that empty ones take no slot.
    fn load_source(&mut self, space: Space, start: Value, length: Value) -> Value {
        let word = self.load(space, start);
        let bits = self.code.mul(length, 8_usize);
        let beyond = self.code.shr(bits, ones(256));
        let spoilt = self.code.and(word, beyond);
        self.code.xor(word, spoilt)
    }

    /// Runs `body` with each slot of the column, and the address of its bytes in a flat copy.
    fn each_tail_word(
        &mut self,
        bytes: &Location,
        start: Value,
        length: Value,
        mut body: impl FnMut(&mut Self, Value, Value),
    ) {
        let inline = bytes.shape.inline_elements().unwrap_or_default();
        let end = self.code.add(start, length);
        let first = self.code.add(start, inline);
        let (address, slot) = (
            self.counter(first, ones(64)),
            self.counter(bytes.slot, ones(256)),
        );
        let (head, done) = (self.code.block(), self.code.block());
        self.code.enter(head);
        let current = self.code.read(address);
        let more = self.code.lt(current, end);
        self.code.unless(more, done);
        let previous = self.code.read(slot);
        let step = self.code.shl(bytes.shift, Value::ONE);
        let next_slot = self.code.add(previous, step);
        self.code.assign(slot, next_slot);
        body(self, next_slot, current);
        let next = self.code.add(current, 32_usize);
        self.code.assign(address, next);
        self.code.jump_then(head, done);
    }
}

/// Describes the slots of the elements. If one of them is the length's, all are in its region.
fn tail_cell(sequence: &Location) -> Cell {
    let mut region = sequence.cell.region;
    region.depth += usize::from(sequence.shape.inline_elements() == Some(0));
    Cell { region, bits: 256 }
}
