//! Schedules the instructions of a block.

use super::Scheduler;
use super::search::Choice;
use super::stack::Slot;
use crate::assemble::{Chunk, Ending, Item, Label};
use crate::graph::{BlockId, Exit, FunctionId, Instruction, Op, Temp, Value};
use crate::opcode::{Effect, Opcode};
use crate::source_map::Provenance;
use prisma_ir::DebugLoc;
use std::mem::take;

impl<'a> Scheduler<'a> {
    pub(super) fn block(&mut self, id: BlockId) {
        let (plan, block) = (self.plan, &self.plan.function.blocks[id]);
        self.current = id.0;
        self.chunks[id].depth = plan.flow.depth[id];
        self.chunks[id].frequency = plan.frequencies[id];
        self.must_balance = plan.must_balance(id);
        let mut live_out: Vec<Temp> = Vec::new();
        for &successor in block.exit.successors() {
            live_out.extend(&plan.live_in[successor]);
        }
        if let Exit::Return(_) = block.exit {
            live_out.extend(plan.return_address);
        }
        live_out.iter().for_each(|&temp| self.stack.uses[temp] = 1);
        block.for_each_use(|temp| self.stack.uses[temp] += 1);

        self.locate(block.loc());
        let hidden = self.enter(id);
        for instruction in &block.instructions {
            if plan.trees.contains(instruction) {
                let result = instruction.results[0];
                if plan.trees.is_overtaken(result)
                    && self.stack.choices.ask(Choice::Advance(result))
                {
                    self.advanced.push(result);
                    self.statement(instruction);
                }
            } else if self.is_pure(instruction)
                && self
                    .stack
                    .choices
                    .ask(Choice::Defer(instruction.results[0]))
            {
                self.deferred.push(instruction);
            } else {
                self.statement(instruction);
            }
        }
        for instruction in take(&mut self.deferred) {
            self.statement(instruction);
        }
        self.locate(&block.exit_loc);
        if self.stack.nearest_dead().is_some() && self.stack.choices.ask(Choice::Tidy(id)) {
            self.stack.remove_dead(self.stack.live_height());
        }
        self.make_room(block.exit.operands(), 0);
        let ending = self.exit(id, hidden);
        if let Exit::Branch(_, targets) = block.exit {
            self.chunks[self.current].sides = targets.map(|it| plan.frequencies[it]);
        }
        self.end_chunk(ending);
        self.advanced.clear();
        live_out.iter().for_each(|&temp| self.stack.uses[temp] = 0);
        for temp in block.exit.operands().iter().filter_map(|each| each.temp()) {
            self.stack.uses[temp] = 0;
        }
    }

    pub(super) fn label(&self, block: BlockId) -> Label {
        self.plan.first_label + block.0
    }

    /// Sets the position of the code that follows, and gives that of the code before.
    fn locate(&mut self, loc: &DebugLoc) -> DebugLoc {
        self.flush();
        std::mem::replace(&mut self.loc, loc.clone())
    }

    fn flush(&mut self) {
        if !self.stack.code.is_empty() {
            let origin = Provenance::At(self.loc.clone());
            self.items.extend(self.stack.code.drain(..), &origin);
        }
    }

    /// Writes an item by which a tracer sees a call start or end.
    fn mark(&mut self, item: Item, origin: impl FnOnce(DebugLoc) -> Provenance) {
        self.flush();
        self.items.extend([item], &origin(self.loc.clone()));
    }

    fn end_chunk(&mut self, ending: Ending) {
        self.flush();
        let chunk = &mut self.chunks[self.current];
        chunk.items = take(&mut self.items);
        (chunk.ending, chunk.ending_origin) = (ending, Provenance::At(self.loc.clone()));
    }

    fn exit(&mut self, id: BlockId, hidden: usize) -> Ending {
        match &self.plan.function.blocks[id].exit {
            Exit::Jump(target, arguments) => {
                self.jump(id, *target, arguments, hidden);
                Ending::Jump(self.label(*target))
            }
            Exit::Branch(condition, targets) => {
                self.operands(&[*condition]);
                self.stack.slots.pop();
                // A revert has no code of its own, so the jump to it stands for it.
                let blocks = targets.map(|target| &self.plan.function.blocks[target]);
                if let Some(revert) = blocks.iter().find(|it| matches!(it.exit, Exit::Fail(_))) {
                    self.locate(&revert.exit_loc);
                }

                targets
                    .iter()
                    .for_each(|&target| self.inherit(target, hidden));
                Ending::Branch(targets.map(|target| self.label(target)))
            }
            Exit::Return(results) => {
                self.leave(results);
                self.mark(Item::Op(Opcode::Jump), Provenance::Return);
                Ending::End
            }
            Exit::Halt(opcode, operands) => {
                self.operands(operands);
                self.stack.code.push(Item::Op(*opcode));
                Ending::End
            }
            Exit::Raise(revert, words) => {
                self.operands(words);
                Ending::Jump(self.plan.reverts[*revert])
            }
            Exit::Fail(revert) => Ending::Jump(self.plan.reverts[*revert]),
            Exit::Unreachable => {
                self.stack.code.push(Item::Op(Opcode::Invalid));
                Ending::End
            }
        }
    }

    /// The instruction that gives a value, if it is to run where that is needed.
    fn tree(&self, value: Value) -> Option<&'a Instruction> {
        let tree = self.plan.trees.get(value)?;
        (!self.advanced.contains(&tree.results[0])).then_some(tree)
    }

    /// Whether all of its tree is.
    fn is_pure(&self, instruction: &Instruction) -> bool {
        let mut trees = instruction.operands.iter().filter_map(|&it| self.tree(it));
        instruction.op.effect() == Effect::Pure && trees.all(|it| self.is_pure(it))
    }

    /// Computes the deferred values that an instruction needs.
    fn catch_up(&mut self, instruction: &Instruction) {
        for &operand in instruction.operands.iter().rev() {
            let gives_it = |it: &&Instruction| Value::Temp(it.results[0]) == operand;
            if let Some(index) = self.deferred.iter().position(gives_it) {
                let needed = self.deferred.remove(index);
                self.statement(needed);
            } else if let Some(tree) = self.tree(operand) {
                self.catch_up(tree);
            }
        }
    }

    fn statement(&mut self, instruction: &'a Instruction) {
        if !self.deferred.is_empty() {
            self.catch_up(instruction);
        }
        self.locate(&instruction.loc);
        self.stack.limit_height();
        self.make_room(&instruction.operands, self.beneath_operands(instruction));
        if self.must_balance {
            self.stack.pop_dead();
        }
        let saved = self.save_for(instruction);
        self.instruction(instruction);
        let results = &instruction.results;
        self.stack
            .slots
            .extend(results.iter().map(|&temp| Slot::Temp(temp)));
        let first_saved = self.stack.slots.len() - results.len() - saved.len();
        for (slot, &temp) in self.stack.slots[first_saved..].iter_mut().zip(&saved) {
            *slot = Slot::Temp(temp);
        }
        self.stack.store_spilled(results.len() + saved.len());
        self.note_spilled(results);
        if let (&[result], Some(depth @ 1..)) = (&results[..], self.stack.nearest_dead())
            && self.must_balance
            && self.stack.choices.ask(Choice::Settle(result))
        {
            self.stack.swap(depth);
            self.stack.pop();
        }
    }

    /// How many slots an instruction fills before it fetches its operands.
    fn beneath_operands(&self, instruction: &Instruction) -> usize {
        match instruction.op {
            Op::Call(_) => 1,
            Op::FailIf(revert) => self.plan.texts[revert].len(),
            _ => 0,
        }
    }

    /// Removes the dead values that may keep operands out of reach, with `extra` slots on top.
    fn make_room(&mut self, operands: &[Value], extra: usize) {
        let extra = extra + operands.len().saturating_sub(1);
        for &operand in operands {
            match (self.tree(operand), operand) {
                (Some(tree), _) => {
                    self.make_room(&tree.operands, extra + self.beneath_operands(tree))
                }
                (None, Value::Temp(temp)) => self.stack.bring_in_reach(temp, extra),
                _ => {}
            }
        }
    }

    pub(super) fn note_spilled(&mut self, temps: &[Temp]) {
        self.in_memory
            .extend(temps.iter().filter(|&&temp| self.stack.spilled[temp]));
    }

    /// Before a call that may come back to this function, puts its spilled values on the stack.
    fn save_for(&mut self, instruction: &Instruction) -> Vec<Temp> {
        let component = |id: FunctionId| self.plan.calls.summaries[id].component;
        if !matches!(instruction.op, Op::Call(id) if component(id) == component(self.plan.id)) {
            return Vec::new();
        }
        // Each frame should take as little of the stack's 1,024 slots as it can.
        self.stack.remove_dead(self.stack.slots.len());
        self.in_memory.retain(|&temp| self.stack.uses[temp] > 0);
        for &temp in &self.in_memory {
            self.stack.copy(Value::Temp(temp));
        }
        self.in_memory.clone()
    }

    /// Runs an instruction. The caller adds its results to the model.
    fn instruction(&mut self, instruction: &'a Instruction) {
        use Opcode::{CodeCopy, Keccak256, MLoad, MStore};
        let (op, number) = (Item::Op, Item::number);
        let code: &[Item] = match (instruction.op, &instruction.operands[..]) {
            (Op::Evm(Opcode::MStore8), &[target, byte])
                if let Some(source) = self.byte_of_code(byte) =>
            {
                self.operands(&[target, source, Value::ONE]);
                self.stack.slots.pop();
                &[op(CodeCopy)]
            }
            (Op::Evm(opcode), &[a, b]) => &[op(self.binary(opcode, a, b))],
            (Op::Store(cell), &[slot, word]) => {
                let opcode = if cell.region.transient {
                    Opcode::TStore
                } else {
                    Opcode::SStore
                };
                &[op(self.binary(opcode, slot, word))]
            }
            (Op::Hash, &[a, b]) => {
                let swapped = self.pair(a, b, true);
                let [first, second] = if swapped { [32, 0] } else { [0, 32] };
                &[
                    number(first),
                    op(MStore),
                    number(second),
                    op(MStore),
                    number(64),
                    number(0),
                    op(Keccak256),
                ]
            }
            (Op::LoadCode, &[offset]) => {
                self.pair(offset, 32.into(), false);
                self.stack.slots.pop();
                &[number(0), op(CodeCopy), number(0), op(MLoad)]
            }
            (Op::Call(callee), operands) => return self.call(callee, operands),
            (Op::FailIf(revert), operands) => return self.check(revert, operands),
            (other, operands) => {
                self.operands(operands);
                match other {
                    Op::Evm(opcode) => &[op(opcode)],
                    Op::Load(cell) if cell.region.transient => &[op(Opcode::TLoad)],
                    Op::Load(_) => &[op(Opcode::SLoad)],
                    Op::Constant => &[],
                    Op::Precompile => &[op(Opcode::StaticCall)],
                    Op::Immutable(field, bytes) => &[Item::Immutable(field, bytes)],
                    _ => unreachable!("the optimiser replaces {other:?}"),
                }
            }
        };
        self.stack.code.extend(code);
        let remaining = self.stack.slots.len() - instruction.operands.len();
        self.stack.slots.truncate(remaining);
    }

    /// The address of a byte that is read from the code for this one use, which can then copy it.
    fn byte_of_code(&mut self, value: Value) -> Option<Value> {
        let byte = self
            .tree(value)
            .filter(|it| it.op == Op::Evm(Opcode::Byte))?;
        let load = self.tree(byte.operands[1])?;
        (byte.operands[0] == Value::ZERO && load.op == Op::LoadCode).then(|| {
            self.stack.uses[byte.results[0]] -= 1;
            self.stack.uses[load.results[0]] -= 1;
            load.operands[0]
        })
    }

    fn check(&mut self, revert: usize, condition: &[Value]) {
        let (text, height) = (&self.plan.texts[revert], self.stack.slots.len());
        self.stack.code.extend(text);
        self.stack.slots.resize(height + text.len(), Slot::Operand);
        self.operands(condition);
        let label = Item::Label(self.plan.reverts[revert]);
        self.stack.code.extend([label, Item::Op(Opcode::JumpI)]);
        self.stack.slots.pop();
        let left = self.stack.slots.iter_mut().rev().take(text.len());
        left.for_each(|slot| *slot = Slot::Junk);
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Value]) {
        let next = self.chunks.len();
        self.chunks.push(Chunk {
            depth: self.chunks[self.current].depth,
            frequency: self.chunks[self.current].frequency,
            ..Chunk::default()
        });
        let start = self.plan.starts[callee.0].clone();
        let origin = |loc| Provenance::Call(loc, start);
        self.mark(Item::Label(self.plan.first_label + next), origin);
        self.stack.slots.push(Slot::Operand);
        self.operands(arguments);
        let remaining = self.stack.slots.len() - arguments.len() - 1;
        self.stack.slots.truncate(remaining);
        self.end_chunk(Ending::Jump(callee.0));
        self.current = next;
    }

    /// Puts two operands in place, and gives the instruction that takes them as they lie.
    fn binary(&mut self, opcode: Opcode, a: Value, b: Value) -> Opcode {
        let swapped = self.pair(a, b, opcode.mirrored().is_some());
        opcode.mirrored().filter(|_| swapped).unwrap_or(opcode)
    }

    /// Puts `a` on top of `b`, or the other way round if `either_way` allows it. Tells if it did.
    fn pair(&mut self, a: Value, b: Value, either_way: bool) -> bool {
        let a_first = if self.lie_ready(&[a, b]) == 2 {
            false
        } else if self.lie_ready(&[b, a]) == 2 {
            true
        } else {
            let urgencies = [a, b].map(|it| self.urgency(it));
            let by_rule = match either_way {
                true => urgencies[0] > urgencies[1],
                // It costs a swap, but spares a copy and a dead value.
                false => urgencies[0] == 4 && urgencies[1] < 3,
            };
            let temp = a
                .temp()
                .or(b.temp())
                .filter(|_| urgencies[0] > 1 || either_way && urgencies[1] > 1);
            by_rule != temp.is_some_and(|it| self.stack.choices.ask(Choice::Reverse(it)))
        };
        let (top, below) = if a_first { (b, a) } else { (a, b) };
        let mut swapped = a_first;
        if self.lie_ready(&[top, below]) == 2 {
            self.operands(&[top, below]);
        } else {
            self.operands(&[below]);
            if self.stack.last_use_depth(top) == Some(1) {
                self.stack.consume(1);
                swapped = !swapped;
            } else {
                self.operand(top);
            }
        }
        if swapped && !either_way {
            self.stack.swap(1);
        }
        swapped && either_way
    }

    /// How much is gained by evaluating a value while nothing else is on top of the stack.
    fn urgency(&self, value: Value) -> usize {
        let Some(instruction) = self.tree(value) else {
            return match self.stack.last_use_depth(value) {
                _ if self.stack.has_operands() => 0,
                Some(0) => 4,
                Some(_) => 2,
                None => 0,
            };
        };
        let operands = &instruction.operands;
        let leading = if self.beneath_operands(instruction) > 0 {
            &[]
        } else if operands.len() > 2 {
            &operands[operands.len() - 1..]
        } else {
            operands
        };
        let inner = leading.iter().map(|&operand| self.urgency(operand)).max();
        inner.unwrap_or(0).max(1)
    }

    /// How many of the last operands already lie in order on top of the stack, at their last use.
    fn lie_ready(&self, operands: &[Value]) -> usize {
        let ready = |count: &usize| {
            let mut last = operands[operands.len() - count..].iter().enumerate();
            last.all(|(depth, &value)| self.stack.last_use_depth(value) == Some(depth))
        };
        (1..=operands.len()).rfind(ready).unwrap_or(0)
    }

    /// Puts operands in place, the first on top.
    fn operands(&mut self, operands: &[Value]) {
        let ready = self.lie_ready(operands);
        (0..ready).for_each(|depth| self.stack.consume(depth));
        for &operand in operands[..operands.len() - ready].iter().rev() {
            self.operand(operand);
        }
    }

    fn operand(&mut self, value: Value) {
        let Some(instruction) = self.tree(value) else {
            return self.stack.fetch(value);
        };
        let outer = self.locate(&instruction.loc);
        self.instruction(instruction);
        self.locate(&outer);
        self.stack.uses[instruction.results[0]] -= 1;
        self.stack.slots.push(Slot::Operand);
    }
}
