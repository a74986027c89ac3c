//! `Vec`, `Bytes` and `String` in storage.
//!
//! The bits that the length and its neighbours leave free in their slot hold the first elements.
//! Bytes run from the top of a slot down, as in memory, so that they are copied a word at a time.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space, element_type, is_bytes};
use super::location::Location;
use crate::graph::{Cell, Value};
use crate::layout::{LENGTH_BITS, Shape};
use prisma_ir::{Panic, Type, ones};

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

    /// Copies `count` elements of a stored sequence into memory, from a first one on.
    pub(super) fn load_part(
        &mut self,
        source: &Location,
        ty: &Type,
        first: Value,
        count: Value,
    ) -> Data {
        if !is_bytes(ty) {
            let start = self.allocate_elements(ty, count);
            self.repeat(count, 1, |this, index| {
                let position = this.code.add(first, index);
                let element = Data::Stored(this.stored_element(source, ty, position));
                let element = this.settle(element, element_type(ty));
                let target = this.code.offset(start, index, Space::Memory.stride(ty));
                this.write_memory(target, element, element_type(ty));
            });
            return Data::Slice(Space::Own, start, count);
        }
        // Some slots up the column, the bytes lie as those of a shorter sequence would.
        let inline = source.shape.inline_elements().unwrap_or_default();
        let (is_beyond, beyond) = (self.code.lt(inline, first), self.code.sub(first, inline));
        let passed = self.code.mul(beyond, is_beyond);
        let slots = self.code.shr(5_usize, passed);
        let (slot, skipped) = (self.column(source, slots), self.code.shl(5_usize, slots));
        let before = self.code.sub(first, skipped);
        let length = self.code.add(before, count);
        let start = self.allocate_elements(ty, length);
        self.load_bytes(
            start,
            &Location {
                slot,
                ..source.clone()
            },
            length,
        );
        Data::Slice(Space::Memory, self.code.add(start, before), count)
    }

    /// Appends bytes that lie in unallocated memory, a slot at a time.
    pub(super) fn append_stored(&mut self, target: &Location, start: Value, size: Value) {
        let operands = [
            Data::Stored(target.clone()),
            Data::Word(start),
            Data::Word(size),
        ];
        self.perform(
            Routine::AppendStored,
            operands,
            |this, [target, start, size]| {
                let (target, start, size) = (target.location(), start.word(), size.word());
                let (old, end) = (this.stored_length(target), this.code.add(start, size));
                this.code.mstore(end, Value::ZERO);
                let new = this.code.add(old, size);
                let excess = this.code.shr(LENGTH_BITS, new);
                this.panic_if(excess, Panic::Overflow);
                this.store_length(target, new);
                let inline = target.shape.inline_elements().unwrap_or_default();
                let written = this.counter(Value::ZERO, POINTER_LIMIT);
                let (head, done) = (this.code.block(), this.code.block());
                this.code.enter(head);
                let offset = this.code.read(written);
                let more = this.code.lt(offset, size);
                this.code.unless(more, done);
                let (position, address) =
                    (this.code.add(old, offset), this.code.add(start, offset));
                let byte = this.sequence_element(target, &Type::Bytes, position);
                // The slot has bytes above this one, and the first slot has other values at its bottom.
                let (above, is_first) = (
                    this.code.sub(248_usize, byte.bit),
                    this.code.lt(position, inline),
                );
                let below = this.code.mul(is_first, 256 - 8 * inline);
                let taken = this.code.add(above, below);
                let room = this.code.shr(taken, ones(256));
                let mask = this.code.shl(below, room);
                let (word, stored) = (
                    this.load(Space::Memory, address),
                    this.load_slot(byte.slot, byte.cell),
                );
                let aligned = this.code.shr(above, word);
                let difference = this.code.xor(aligned, stored);
                let changed = this.code.and(difference, mask);
                let joined = this.code.xor(stored, changed);
                this.store_slot(byte.slot, byte.cell, joined);
                let (unused, whole) = (
                    this.code.shr(3_usize, taken),
                    this.code.add(offset, 32_usize),
                );
                let next = this.code.sub(whole, unused);
                this.code.assign(written, next);
                this.code.jump_then(head, done);
            },
        );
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
