//! A model of the EVM's stack, which writes the instructions that keep the real one like it.

use super::search::{Choice, Choices};
use super::shuffle::{Move, REACH};
use crate::assemble::Item;
use crate::graph::{Temp, Value};
use crate::opcode::Opcode;
use std::collections::BTreeMap;

/// Above this height, values are removed even where they are in nobody's way.
const TALL: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Temp(Temp),
    /// In place for an instruction that is yet to come. Only others like it lie above it.
    Operand,
    Junk,
}

pub struct Stack {
    /// From the bottom up.
    pub slots: Vec<Slot>,
    /// For each temporary, the uses left in this block, plus one if a later block needs it.
    pub uses: Vec<u32>,
    /// The temporaries that live in memory.
    pub spilled: Vec<bool>,
    /// Those that were added to them on the way.
    newly_spilled: Vec<Temp>,
    pub choices: Choices,
    addresses: Vec<usize>,
    pub code: Vec<Item>,
}

impl Stack {
    pub fn new(spilled: Vec<bool>, addresses: Vec<usize>) -> Stack {
        Stack {
            slots: Vec::new(),
            uses: vec![0; spilled.len()],
            spilled,
            newly_spilled: Vec::new(),
            choices: Choices::default(),
            addresses,
            code: Vec::new(),
        }
    }

    pub fn is_dead(&self, slot: Slot) -> bool {
        match slot {
            Slot::Temp(temp) => self.uses[temp] == 0 || self.spilled[temp],
            Slot::Operand => false,
            Slot::Junk => true,
        }
    }

    /// How far below the top a temporary is.
    pub fn depth(&self, temp: Temp) -> Option<usize> {
        let found = self
            .slots
            .iter()
            .rev()
            .position(|&slot| slot == Slot::Temp(temp));
        found.filter(|_| !self.spilled[temp])
    }

    /// The depth of a value that has one use left.
    pub fn last_use_depth(&self, value: Value) -> Option<usize> {
        self.depth(value.temp().filter(|&temp| self.uses[temp] == 1)?)
    }

    pub fn has_operands(&self) -> bool {
        self.slots.last() == Some(&Slot::Operand)
    }

    pub fn swap(&mut self, depth: usize) {
        if depth > 0 {
            let top = self.slots.len() - 1;
            self.slots.swap(top, top - depth);
            self.code.push(Item::Swap(depth));
        }
    }

    pub fn pop(&mut self) {
        self.slots.pop();
        self.code.push(Item::Op(Opcode::Pop));
    }

    /// Turns the temporary at this depth into an operand, where it is.
    pub fn consume(&mut self, depth: usize) {
        let index = self.slots.len() - 1 - depth;
        if let Slot::Temp(temp) = std::mem::replace(&mut self.slots[index], Slot::Operand) {
            self.uses[temp] -= 1;
        }
    }

    /// Puts a value on top as an operand. At its last use it is moved if it can be.
    pub fn fetch(&mut self, value: Value) {
        if let (Value::Temp(temp), Some(depth @ ..=REACH)) = (value, self.last_use_depth(value)) {
            let top = self.slots.len() - 1;
            if !self.has_operands() && !self.choices.ask(Choice::Fetch(temp)) {
                if depth == 1 && self.is_dead(self.slots[top]) {
                    self.pop();
                } else {
                    self.swap(depth);
                }
                return self.consume(0);
            }
            // It changes places with what lies beneath a single operand.
            let can_dig = self.has_operands() && depth > 1 && self.slots[top - 1] != Slot::Operand;
            if can_dig && self.choices.ask(Choice::Fetch(temp)) {
                self.swap(1);
                self.swap(depth);
                return self.consume(0);
            }
        }
        self.copy(value);
        if let Value::Temp(temp) = value {
            self.uses[temp] -= 1;
        }
    }

    /// Puts a copy of a value on top as an operand.
    pub fn copy(&mut self, value: Value) {
        match value {
            Value::Const(word) => self.code.push(Item::Push(word)),
            Value::Context(opcode) => self.code.push(Item::Op(opcode)),
            Value::Symbol(symbol, offset) => self.code.push(Item::Symbol(symbol, offset)),
            Value::Temp(temp) => match self.depth(temp) {
                Some(depth @ ..REACH) => self.code.push(Item::Dup(depth + 1)),
                _ => self.load(temp),
            },
        }
        self.slots.push(Slot::Operand);
    }

    fn load(&mut self, temp: Temp) {
        self.spill(temp);
        self.access(temp, Opcode::MLoad);
    }

    pub fn spill(&mut self, temp: Temp) {
        if !std::mem::replace(&mut self.spilled[temp], true) {
            self.newly_spilled.push(temp);
        }
    }

    /// Whether a value had to be spilled on the way, so that the code so far is wrong.
    pub fn is_spoilt(&self) -> bool {
        !self.newly_spilled.is_empty()
    }

    /// Takes those spills back.
    pub fn unspill(&mut self) {
        for temp in self.newly_spilled.drain(..) {
            self.spilled[temp] = false;
        }
    }

    /// Moves the top into a spilled temporary's word.
    pub fn store(&mut self, temp: Temp) {
        self.access(temp, Opcode::MStore);
        self.slots.pop();
    }

    fn access(&mut self, temp: Temp, opcode: Opcode) {
        let address = Item::number(self.addresses[temp]);
        self.code.extend([address, Item::Op(opcode)]);
    }

    /// Gives spilled parameters their arguments, one by one as long as that overwrites nothing
    /// which is still to be read, by the others or as one of `kept`. Gives those that are left.
    pub fn pass_in_memory(
        &mut self,
        moves: Vec<(Temp, Value)>,
        kept: &[Value],
    ) -> Vec<(Temp, Value)> {
        let source = |stack: &Stack, value: Value| {
            let temp = value.temp().filter(|&temp| stack.spilled[temp]);
            temp.map(|temp| stack.addresses[temp])
        };
        let mut readers: BTreeMap<usize, usize> = BTreeMap::new();
        let values = moves.iter().map(|(_, value)| value).chain(kept);
        for address in values.filter_map(|&value| source(self, value)) {
            *readers.entry(address).or_default() += 1;
        }
        let keyed = moves.into_iter().map(|each| (self.addresses[each.0], each));
        let mut waiting: BTreeMap<usize, (Temp, Value)> = keyed.collect();
        waiting.retain(|&address, (_, value)| source(self, *value) != Some(address));
        let mut ready: Vec<usize> = waiting.keys().copied().collect();
        while let Some(address) = ready.pop() {
            if readers.get(&address).is_none_or(|&count| count == 0)
                && let Some((parameter, value)) = waiting.remove(&address)
            {
                if let Some(freed) = source(self, value) {
                    readers.entry(freed).and_modify(|count| *count -= 1);
                    ready.push(freed);
                }
                self.copy(value);
                self.store(parameter);
            }
        }
        waiting.into_values().collect()
    }

    /// Moves those of the top `count` slots that are spilled into memory.
    pub fn store_spilled(&mut self, mut count: usize) {
        loop {
            let mut top = self.slots.iter().rev().take(count).enumerate();
            let Some((depth, temp)) = top.find_map(|(depth, slot)| match slot {
                Slot::Temp(temp) if self.spilled[*temp] => Some((depth, *temp)),
                _ => None,
            }) else {
                return;
            };
            self.swap(depth);
            self.store(temp);
            count -= 1;
        }
    }

    /// Writes moves. The caller sets the slots afterwards.
    pub fn apply(&mut self, moves: &[Move]) {
        for step in moves {
            match *step {
                Move::Pop => self.code.push(Item::Op(Opcode::Pop)),
                Move::Swap(depth) => self.code.push(Item::Swap(depth)),
                Move::Dup(depth) => self.code.push(Item::Dup(depth + 1)),
                // No instruction that pushes is cheaper, on any fork.
                Move::Push(None) => self.code.push(Item::Op(Opcode::CallDataSize)),
                Move::Push(Some(Value::Temp(temp))) => self.load(temp),
                Move::Push(Some(value)) => self.copy(value),
            }
        }
    }

    pub fn pop_dead(&mut self) {
        while self.slots.last().is_some_and(|&top| self.is_dead(top)) {
            self.pop();
        }
    }

    /// The depth of the nearest dead value that the top can take the place of.
    pub fn nearest_dead(&self) -> Option<usize> {
        let mut reachable = self.slots.iter().rev().take(REACH + 1);
        reachable.position(|&slot| self.is_dead(slot))
    }

    /// The number of slots down to the deepest that is live.
    pub fn live_height(&self) -> usize {
        self.slots.len()
            - self
                .slots
                .iter()
                .take_while(|&&slot| self.is_dead(slot))
                .count()
    }

    /// Keeps the stack from growing without bound.
    pub fn limit_height(&mut self) {
        if self.slots.len() <= TALL {
            return;
        }
        self.remove_dead(self.slots.len());
        for index in (0..self.slots.len().saturating_sub(REACH)).rev().take(TALL) {
            if let Slot::Temp(temp) = self.slots[index]
                && self.uses[temp] > 0
            {
                self.spill(temp);
            }
        }
    }

    /// Removes dead values until a temporary is in reach with `extra` more slots on top.
    pub fn bring_in_reach(&mut self, temp: Temp, extra: usize) {
        while let Some(depth) = self.depth(temp).filter(|depth| depth + extra >= REACH) {
            let mut above = self.slots.iter().rev().take(depth.min(REACH + 1));
            let Some(dead) = above.position(|&slot| self.is_dead(slot)) else {
                return;
            };
            self.swap(dead);
            self.pop();
        }
    }

    /// Removes the dead values among the top `height` slots, as far as they are in reach.
    pub fn remove_dead(&mut self, height: usize) {
        let floor = self.slots.len() - height;
        loop {
            let mut reachable = self.slots[floor..].iter().rev().take(REACH + 1);
            let Some(depth) = reachable.position(|&slot| self.is_dead(slot)) else {
                return;
            };
            self.swap(depth);
            self.pop();
        }
    }

    /// Gives up the deepest value on the stack, or else one of `others`.
    pub fn spill_one(&mut self, others: &[Temp]) {
        let on_stack = self.slots.iter().filter_map(|&slot| match slot {
            Slot::Temp(temp) if !self.is_dead(slot) => Some(temp),
            _ => None,
        });
        let mut candidates = on_stack.chain(others.iter().copied());
        if let Some(temp) = candidates.find(|&temp| !self.spilled[temp]) {
            self.spill(temp);
        }
        assert!(
            self.is_spoilt(),
            "a stack without values can be put in any order"
        );
    }
}
