//! Words that storage holds in another form than the stack.

use super::Lowering;
use super::call::Routine;
use super::data::Space;
use super::location::Location;
use crate::graph::{Cell, Region, Symbol, Value};
use crate::layout::{Coding, Lookup, Ranks, Rows, Shape};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{FieldId, Type, ones};
use std::rc::Rc;

const SPILLS: Cell = Cell {
    region: Region::SPILLS,
    bits: 256,
};

impl Lowering<'_> {
    /// The value that the low bits of a word stand for.
    pub(super) fn decode_word(&mut self, word: Value, shape: &Shape, ty: &Type) -> Value {
        let bits = shape.size().tail;
        let low = self.code.and(word, ones(bits));
        match shape {
            Shape::Coded(256, Coding::Signed) => word,
            Shape::Coded(_, Coding::Signed) if bits.is_multiple_of(8) => {
                self.code
                    .binary(Opcode::SignExtend, (bits / 8 - 1).into(), word)
            }
            Shape::Coded(_, Coding::Signed) => {
                let top = self.code.shl(256 - bits, word);
                self.code.binary(Opcode::Sar, (256 - bits).into(), top)
            }
            Shape::Coded(_, Coding::Offset(before)) => self.moved_unless_zero(low, *before),
            Shape::Coded(_, Coding::Flipped(bits)) => self.code.xor(low, *bits),
            Shape::Coded(_, Coding::Choice { start, .. }) => {
                let position = self.code.xor(low, self.starting_position(*start));
                let value = self.chosen(position, ty);
                self.positions.insert(value, position);
                value
            }
            _ if ty.padding() > 0 => self.code.shl(ty.padding(), word),
            _ => low,
        }
    }

    /// The bits that stand for a value, with nothing above them.
    pub(super) fn encode_word(&mut self, value: Value, shape: &Shape, ty: &Type) -> Value {
        let bits = match shape {
            Shape::Coded(bits, Coding::Signed) => return self.code.and(value, ones(*bits)),
            Shape::Coded(_, Coding::Offset(before)) => {
                self.moved_unless_zero(value, before.wrapping_neg())
            }
            Shape::Coded(_, Coding::Flipped(bits)) => self.code.xor(value, *bits),
            Shape::Coded(_, Coding::Choice { start, .. }) => {
                let position = match self.positions.get(&value) {
                    Some(&position) => position,
                    None if value == Value::ZERO => value,
                    None => self.position_of(value, ty),
                };
                self.code.xor(position, self.starting_position(*start))
            }
            _ => return self.code.shr(ty.padding(), value),
        };
        self.code.and(bits, ones(shape.size().tail))
    }

    fn moved_unless_zero(&mut self, word: Value, by: U256) -> Value {
        let moved = self.code.add(word, by);
        self.unless_zero(word, moved)
    }

    fn unless_zero(&mut self, test: Value, value: Value) -> Value {
        let keeps = self.code.differ(test, Value::ZERO);
        self.code.mul(value, keeps)
    }

    /// A choice is stored relative to this, so that the constructor need not store it.
    fn starting_position(&self, start: Option<FieldId>) -> usize {
        let offset = start.and_then(|field| self.layout.table_offset(field));
        offset.map_or(0, |offset| {
            (self.layout.table_bytes - offset) / self.layout.sources.unit
        })
    }

    /// Notes where among the sources a word was read, which saves the search if it is stored.
    pub(super) fn note_source(&mut self, value: Value, address: Value) {
        let distance = self.code.sub(self.end_of_sources(), address);
        let position = self.code.div(distance, self.layout.sources.unit);
        self.positions.insert(value, position);
    }

    /// Positions count back from the end of the code, so zero stands for zero.
    fn chosen(&mut self, position: Value, ty: &Type) -> Value {
        self.compute(
            Routine::Chosen(ty.clone()),
            [position],
            |this, [position]| {
                let distance = this.code.mul(position, this.layout.sources.unit);
                let address = this.code.sub(this.end_of_sources(), distance);
                let word = this.load_table_word(address, ty);
                // Only creation code has anything after its end.
                match this.staged {
                    Some(_) => this.unless_zero(position, word),
                    None => word,
                }
            },
        )
    }

    fn end_of_sources(&self) -> Value {
        Value::Symbol(Symbol::Table, self.layout.table_bytes)
    }

    /// Searches for a value that is known to be zero or among the sources.
    fn position_of(&mut self, value: Value, ty: &Type) -> Value {
        self.compute(Routine::Position(ty.clone()), [value], |this, [value]| {
            let counter = this.counter(Value::ZERO, ones(8));
            let (head, done) = (this.code.block(), this.code.block());
            this.code.enter(head);
            let position = this.code.read(counter);
            let candidate = this.chosen(position, ty);
            let differs = this.code.differ(candidate, value);
            this.code.unless(differs, done);
            let next = this.code.add(position, Value::ONE);
            this.code.assign(counter, next);
            this.code.jump_then(head, done);
            position
        })
    }

    /// The top bit says that the word is too large for the others, and has a slot of its own.
    pub(super) fn load_spilled(&mut self, location: &Location, ty: &Type) -> Value {
        let word = self.load_slot(location.slot, location.cell);
        let operands = [word, location.slot, location.bit, spare_bits(location)];
        let stored = self.compute(
            Routine::LoadSpilled,
            operands,
            |this, [word, slot, bit, spare]| {
                let (mask, moved) = (this.code.shr(spare, U256::MAX), this.code.shr(bit, word));
                let small = this.code.and(moved, mask);
                this.unless_large(small, mask, |this| {
                    let own = this.own_slot(slot, bit);
                    this.load_slot(own, SPILLS)
                })
            },
        );
        if ty.is_unsigned() {
            return stored;
        }
        let (size, is_negative) = (
            self.code.shr(Value::ONE, stored),
            self.code.and(stored, Value::ONE),
        );
        let sign = self.code.sub(Value::ZERO, is_negative);
        self.code.xor(size, sign)
    }

    pub(super) fn store_spilled(&mut self, location: &Location, mut value: Value, ty: &Type) {
        if !ty.is_unsigned() {
            self.module.applied.insert("signed spill");
            // In the order 0, -1, 1, -2, what is near zero is small.
            let sign = self.code.binary(Opcode::Sar, 255_usize.into(), value);
            let doubled = self.code.shl(Value::ONE, value);
            value = self.code.xor(doubled, sign);
        }
        let mask = ones(location.shape.size().tail);
        if value.constant().is_some_and(|value| value <= mask >> 1) {
            return self.store_small(location, value);
        }
        let operands = [value, location.slot, location.bit, spare_bits(location)];
        let small = self.compute(
            Routine::StoreSpilled,
            operands,
            |this, [value, slot, bit, spare]| {
                let mask = this.code.shr(spare, U256::MAX);
                this.unless_large(value, mask, |this| {
                    let own = this.own_slot(slot, bit);
                    this.store_slot(own, SPILLS, value);
                    mask
                })
            },
        );
        self.code.limited(small, mask);
        self.store_small(location, small);
    }

    /// The value if it stays below the top bit of `mask`, and otherwise what `large` gives.
    fn unless_large(
        &mut self,
        value: Value,
        mask: Value,
        large: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (result, done) = (self.counter(value, U256::MAX), self.code.block());
        let most = self.code.shr(Value::ONE, mask);
        let is_large = self.code.lt(most, value);
        self.code.unless(is_large, done);
        let other = large(self);
        self.code.assign(result, other);
        self.code.enter(done);
        self.code.read(result)
    }

    /// No other slot has its top bits set, unless it is a hash.
    fn own_slot(&mut self, mut slot: Value, bit: Value) -> Value {
        if self.layout.spills_share_slots {
            let moved = self.code.shl(8_usize, slot);
            slot = self.code.or(moved, bit);
        }
        self.code.xor(slot, U256::MAX)
    }

    /// The bit at which an element lies, of a sparse array that begins at the bit `start`. One that
    /// takes no bits lies beyond the slot, where it reads as zero and writing it does nothing.
    pub(super) fn sparse_bit(
        &mut self,
        ranks: &Rc<Ranks>,
        [start, index]: [Value; 2],
        bits: usize,
    ) -> Value {
        if let Some(index) = index.small() {
            let offset = ranks.of_element(index).map_or(256, |rank| rank * bits);
            return self.code.add(start, offset);
        }
        let routine = Routine::Rank(ranks.clone(), bits);
        self.compute(
            routine,
            [start, index],
            |this, [start, index]| match &ranks.lookup {
                Lookup::Rows(rows) => this.bit_by_rows(rows, [start, index], bits),
                Lookup::Bitmap(table) => {
                    let rank = this.rank_by_bitmap(table, index, bits);
                    this.code.offset(start, rank, bits)
                }
            },
        )
    }

    fn bit_by_rows(&mut self, rows: &Rows, [start, index]: [Value; 2], bits: usize) -> Value {
        let code = &mut self.code;
        let row = code.div(index, rows.period);
        let position = code.add(row, 32 - rows.count);
        let [skipped, before, width] = [rows.skipped, rows.before, rows.widths]
            .map(|word| code.get(Opcode::Byte, &[position, word.into()]));
        let rank = code.sub(index, skipped);
        let column = code.sub(rank, before);
        let is_present = code.lt(column, width);
        let (beyond, bit) = (
            code.sub(is_present, Value::ONE),
            code.offset(start, rank, bits),
        );
        code.or(bit, beyond)
    }

    fn rank_by_bitmap(&mut self, table: &[u8], index: Value, bits: usize) -> Value {
        let (table, eighth) = (self.embed(table.to_vec()), self.code.shr(3_usize, index));
        let address = self.code.offset(table, eighth, 2);
        let entry = self.load(Space::Code, address);
        let code = &mut self.code;
        let [before, present] =
            [0_usize, 1].map(|byte| code.get(Opcode::Byte, &[byte.into(), entry]));
        let within = code.and(index, 7_usize);
        let moved = code.shl(within, present);
        // Each of the seven earlier bits gets a hexadecimal digit, and the digits are added.
        let earlier = code.shr(8_usize, moved);
        let copies = code.mul(earlier, 0x0020_4081_usize);
        let digits = code.and(copies, 0x0111_1111_usize);
        let count = code.rem(digits, 15_usize);
        let (rank, gaps) = (code.add(before, count), code.xor(moved, U256::MAX));
        let absent = code.and(gaps, 0x80_usize);
        let beyond = code.shl(usize::from(bits == 1), absent);
        code.add(rank, beyond)
    }
}

fn spare_bits(location: &Location) -> Value {
    (256 - location.shape.size().tail).into()
}
