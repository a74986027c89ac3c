//! Loads and stores values in storage.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, element_type, is_bytes, is_record, is_sequence};
use super::location::Location;
use crate::graph::{Cell, Exit, Op, Value};
use crate::layout::{Clearing, Ending, Shape};
use prisma_ir::{Pass, Root, Stmt, Type, ones};
use prisma_middle::analysis::read_place;
use std::rc::Rc;

impl Lowering<'_> {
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

    /// Ends a step after which nothing uses a slot.
    pub(super) fn clear(&mut self, Clearing { cell, phase }: Clearing) {
        let done = self.code.block();
        if let Some(phase) = phase {
            let phase = self.field(phase);
            let word = self.load_small(phase.location());
            let waiting = self
                .code
                .and(word, ones(phase.location().shape.size().tail));
            let has_ended = self.code.is_zero(waiting);
            self.code.unless(has_ended, done);
        }
        self.store_slot(cell.region.anchor.into(), cell, Value::ZERO);
        self.code.enter(done);
    }

    /// No id is given twice, so a new record need not be loaded.
    pub(super) fn start_instance(&mut self, numbering: &Stmt, stmt: &Stmt) {
        if let Stmt::Let(id, value) = stmt
            && read_place(value).map(|it| it.root)
                == self.program.instances.last_id.map(Root::Field)
            && self.module.passes.contains(Pass::Storage)
            && !self.frame.locals[id.0].assigned
            && let Some(blanks) = self
                .layout
                .blanks(self.program, self.frame.function, numbering)
        {
            self.module.applied.insert("blank record");
            for (slot, cell) in self.record(&blanks, self.frame.locals[id.0].data.word()) {
                self.code.emit(Op::Blank(cell), &[slot], 0);
            }
        }
    }

    pub(super) fn end_instance(&mut self, ending: &Ending, id: Value) {
        for (slot, cell) in self.record(ending, id) {
            self.store_slot(slot, cell, Value::ZERO);
        }
    }

    fn record(&mut self, slots: &Ending, id: Value) -> Vec<(Value, Cell)> {
        let distance = self.code.shl(self.layout.shift, id);
        let place =
            |(&slot, &cell): (&usize, &Cell)| (self.code.add(Value::from(slot), distance), cell);
        slots.iter().map(place).collect()
    }

    /// Stores a settled value.
    pub(super) fn write_storage(&mut self, target: &Location, data: Data, ty: &Type) {
        if target.shape.bits().is_some() {
            let packed = self.pack(data, ty, &target.shape);
            self.store_small(target, packed);
        } else if let Data::Word(word) = data {
            self.store_spilled(target, word, ty);
        } else if data == Data::Zero
            && let Some(bits) = target.shape.width()
        {
            let shape = Rc::new(Shape::Word(bits));
            self.store_small(
                &Location {
                    shape,
                    ..target.clone()
                },
                Value::ZERO,
            );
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
        match (target.shape.element().bits(), &data) {
            _ if length == Value::ZERO => {}
            (Some(_), Data::Zero) => self.clear_array(target),
            (Some(bits @ ..=128), data)
                if !matches!(data, Data::Parts(_))
                    && !matches!(*target.shape, Shape::Sparse(..)) =>
            {
                self.store_slot_by_slot(target, (data, ty), length, bits);
            }
            _ => self.each_element((&data, ty), length, |this, index, element| {
                let location = this.stored_element(target, ty, index);
                this.write_storage(&location, element, element_type(ty));
            }),
        }
    }

    /// Clears an array of small elements that takes several slots.
    fn clear_array(&mut self, array: &Location) {
        let size = array.shape.size();
        let cell = Cell {
            bits: 256,
            ..array.cell
        };
        self.repeat(size.full.into(), 1, |this, index| {
            let slot = this.code.add(array.slot, index);
            this.store_slot(slot, cell, Value::ZERO);
        });
        let tail = Location {
            slot: self.code.add(array.slot, size.full),
            shape: Rc::new(Shape::Word(size.tail)),
            ..array.clone()
        };
        self.store_small(&tail, Value::ZERO);
    }

    /// The inner loop stays in one slot, which is therefore loaded and stored only once.
    fn store_slot_by_slot(
        &mut self,
        target: &Location,
        source: (&Data, &Type),
        length: Value,
        bits: usize,
    ) {
        let (data, ty) = source;
        let counter = self.counter(Value::ZERO, POINTER_LIMIT);
        let [outer, inner, done] = [(); 3].map(|()| self.code.block());
        self.code.enter(outer);
        let first = self.code.read(counter);
        let more = self.code.lt(first, length);
        self.code.unless(more, done);
        let mut location = self.stored_element(target, ty, first);
        let position = self.counter(location.bit, ones(8));

        self.code.enter(inner);
        let index = self.code.read(counter);
        location.bit = self.code.read(position);
        let element = self.element(data, ty, index);
        let element = self.settle(element, element_type(ty));
        self.write_storage(&location, element, element_type(ty));
        let (next, bit) = (
            self.code.add(index, Value::ONE),
            self.code.add(location.bit, bits),
        );
        self.code.assign(counter, next);
        self.code.assign(position, bit);
        let (more, room) = (self.code.lt(next, length), self.code.lt(bit, 257 - bits));
        let again = self.code.and(more, room);
        self.code
            .exit_then(Exit::Branch(again, [inner, outer]), done);
    }

    /// A settled value in the given small shape, with nothing above it.
    fn pack(&mut self, data: Data, ty: &Type, shape: &Shape) -> Value {
        let bits = shape.size().tail;
        match data {
            Data::Zero => Value::ZERO,
            Data::Word(word) => self.encode_word(word, shape, ty),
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

    /// A word as storage holds it: in the low bits, without sign bits above its width.
    pub(super) fn unsigned(&mut self, word: Value, ty: &Type) -> Value {
        match ty.as_int() {
            Some(int) if int.signed => self.code.and(word, ones(int.bits.into())),
            _ => self.code.shr(ty.padding(), word),
        }
    }
}
