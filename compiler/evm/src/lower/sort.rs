//! Sorts words in place: quicksort down to short runs, and then one pass of insertion.
//!
//! The hash of the input picks the pivots, so that nobody can choose an input that takes more than
//! `n log n` steps.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space, element_type};
use crate::graph::{Exit, Temp, Value};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{Expr, IntType, Type};
use prisma_middle::analysis::Keeping;

/// Runs of up to this many words are left to insertion.
const SHORT_RUN: usize = 8;

impl<'a> Lowering<'a> {
    pub(super) fn sorted(&mut self, items: &'a Expr) -> Data {
        self.module.applied.insert("quicksort");
        let (ty, data) = (&items.ty, self.evaluate(items, Keeping::Owned));
        let data = self.copy(data, ty);
        let length = self.length(&data, ty);
        let signed = element_type(ty).as_int().is_some_and(|int| int.signed);
        let order = Type::Int(IntType::new(signed, 256));
        let operands = [data.words()[0], self.code.mul(length, 32_usize)].map(Data::Word);
        self.perform(Routine::Sort(signed), operands, |this, [start, size]| {
            let (start, size) = (start.word(), size.word());
            let seed = this.code.get(Opcode::Keccak256, &[start, size]);
            let end = this.code.add(start, size);
            let last = this.code.sub(end, 32_usize);
            let (any, done) = (this.code.differ(size, Value::ZERO), this.code.block());
            this.code.unless(any, done);
            this.partition(&order, [start, last, seed]);
            this.insert_each(&order, start, last);
            this.code.enter(done);
        });
        data.into_own()
    }

    /// Hoare's partitioning of the words from `first` to `last`, and then of both parts.
    fn partition(&mut self, order: &Type, operands: [Value; 3]) {
        let routine = Routine::Partition(order.clone());
        self.perform(routine, operands.map(Data::Word), |this, operands| {
            let [first, last, seed] = operands.map(|it| it.word());
            let rest = this.counter(first, POINTER_LIMIT);
            let [head, scan, split, done] = [(); 4].map(|()| this.code.block());
            this.code.enter(head);
            let first = this.code.read(rest);
            let span = this.code.sub(last, first);
            let is_long = this.code.lt(32 * (SHORT_RUN - 1), span);
            this.code.unless(is_long, done);
            // Any word but the last, so that neither part is empty.
            let distance = this.code.rem(seed, span);
            let aligned = this.code.and(distance, !U256::from(31));
            let address = this.code.add(first, aligned);
            let pivot = this.load(Space::Memory, address);
            let outside = [
                this.code.sub(first, 32_usize),
                this.code.add(last, 32_usize),
            ];
            let [left, right] = outside.map(|it| this.counter(it, U256::MAX));
            this.code.enter(scan);
            let (low, large) = this.scan(left, Opcode::Add, |this, word| {
                this.less(order, word, pivot)
            });
            let (high, small) = this.scan(right, Opcode::Sub, |this, word| {
                this.less(order, pivot, word)
            });
            let is_apart = this.code.lt(low, high);
            this.code.unless(is_apart, split);
            this.code.mstore(low, small);
            this.code.mstore(high, large);
            this.code.jump_then(scan, split);
            this.partition(order, [first, high, seed]);
            let next = this.code.add(high, 32_usize);
            this.code.assign(rest, next);
            this.code.jump_then(head, done);
        });
    }

    /// Moves a pointer word by word while `passes` holds. Gives the pointer and the word that stop it.
    fn scan(
        &mut self,
        pointer: Temp,
        step: Opcode,
        passes: impl FnOnce(&mut Self, Value) -> Value,
    ) -> (Value, Value) {
        let (head, done) = (self.code.block(), self.code.block());
        self.code.enter(head);
        let previous = self.code.read(pointer);
        let address = self.code.binary(step, previous, 32.into());
        self.code.assign(pointer, address);
        let word = self.load(Space::Memory, address);
        let goes_on = passes(self, word);
        self.code
            .exit_then(Exit::Branch(goes_on, [head, done]), done);
        (address, word)
    }

    fn insert_each(&mut self, order: &Type, first: Value, last: Value) {
        let sorted = self.counter(first, POINTER_LIMIT);
        let [head, shift, insert, done] = [(); 4].map(|()| self.code.block());
        self.code.enter(head);
        let top = self.code.read(sorted);
        let more = self.code.lt(top, last);
        self.code.unless(more, done);
        let next = self.code.add(top, 32_usize);
        self.code.assign(sorted, next);
        let (item, gap) = (
            self.load(Space::Memory, next),
            self.counter(next, POINTER_LIMIT),
        );
        self.code.enter(shift);
        let hole = self.code.read(gap);
        let below = self.code.sub(hole, 32_usize);
        let word = self.load(Space::Memory, below);
        let is_larger = self.less(order, item, word);
        self.code.unless(is_larger, insert);
        self.code.mstore(hole, word);
        self.code.assign(gap, below);
        let has_more = self.code.lt(first, below);
        self.code
            .exit_then(Exit::Branch(has_more, [shift, insert]), insert);
        let hole = self.code.read(gap);
        self.code.mstore(hole, item);
        self.code.jump_then(head, done);
    }
}
