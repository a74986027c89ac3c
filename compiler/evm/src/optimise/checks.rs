//! Check merging: gives conditions their shortest form, and lets neighbouring checks share one
//! jump.

use crate::assemble::push_cost;
use crate::graph::{BlockId, ENTRY, Exit, Function, Instruction, Op, Value};
use crate::opcode::{Effect, Opcode};
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{DebugLoc, amount};
use std::mem::take;

struct Tightener<'a> {
    function: &'a mut Function,
    block: BlockId,
    /// That of the check or branch at hand.
    loc: DebugLoc,
    costs: Costs,
    /// The definitions of the temporaries that have a single use.
    definitions: Vec<Option<(Opcode, Value, Value)>>,
}

/// One jump for a run of checks.
struct Check {
    revert: usize,
    condition: Value,
    locs: Vec<DebugLoc>,
    /// How many instructions come before it.
    position: usize,
}

pub fn tighten(function: &mut Function, costs: Costs) {
    let uses = function.use_counts();
    let mut definitions = vec![None; uses.len()];
    for instruction in function.instructions() {
        if let (Op::Evm(opcode), &[result], &[a, ..]) = (
            instruction.op,
            &instruction.results[..],
            &instruction.operands[..],
        ) && uses[result] == 1
        {
            definitions[result] = Some((opcode, a, *instruction.operands.last().unwrap_or(&a)));
        }
    }
    let mut tightener = Tightener {
        function,
        block: ENTRY,
        loc: DebugLoc::UNKNOWN,
        costs,
        definitions,
    };
    for block in tightener.function.block_ids() {
        tightener.block = block;
        tightener.run();
    }
}

impl Tightener<'_> {
    fn run(&mut self) {
        // A check that waits to see if the next one reverts in the same way.
        let mut waiting: Option<Check> = None;
        for mut instruction in take(self.instructions()) {
            match instruction.op {
                Op::FailIf(revert) => {
                    self.loc = instruction.loc.clone();
                    let other = waiting.take_if(|other| other.revert != revert);
                    self.check(other);
                    let (mut condition, mut locs) =
                        (self.shorten(instruction.operands[0]), Vec::new());
                    if let Some(earlier) = waiting.take() {
                        (condition, locs) =
                            (self.either(earlier.condition, condition), earlier.locs);
                    }
                    locs.push(instruction.loc);
                    waiting = Some(Check {
                        revert,
                        condition,
                        locs,
                        position: self.instructions().len(),
                    });
                    continue;
                }
                op if op.effect() == Effect::Pure => {
                    subtract_negative(&mut instruction, self.costs)
                }
                _ => self.check(waiting.take()),
            }
            self.instructions().push(instruction);
        }
        self.check(waiting);
        if let Exit::Branch(condition, targets) = self.function.blocks[self.block].exit {
            self.loc = self.function.blocks[self.block].exit_loc.clone();
            self.function.blocks[self.block].exit = Exit::Branch(self.shorten(condition), targets);
        }
    }

    fn instructions(&mut self) -> &mut Vec<Instruction> {
        &mut self.function.blocks[self.block].instructions
    }

    fn check(&mut self, check: Option<Check>) {
        if let Some(check) = check {
            let (op, loc) = (Op::FailIf(check.revert), DebugLoc::merged(&check.locs));
            self.instructions().insert(
                check.position,
                Instruction::new(op, &[check.condition], &[], &loc),
            );
        }
    }

    fn definition(&self, value: Value) -> Option<(Opcode, Value, Value)> {
        *self.definitions.get(value.temp()?.0)?
    }

    fn compute(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        let operands = [a, b];
        let count = if opcode == Opcode::IsZero { 1 } else { 2 };
        let result = self.function.temp(U256::MAX);
        let instruction =
            Instruction::new(Op::Evm(opcode), &operands[..count], &[result], &self.loc);
        self.instructions().push(instruction);
        self.definitions
            .resize(self.function.limits.len() - 1, None);
        self.definitions.push(Some((opcode, a, b)));
        Value::Temp(result)
    }

    /// A value that is zero exactly if the condition is.
    fn shorten(&mut self, condition: Value) -> Value {
        let cost = |word| push_cost(word, self.costs);
        match self.definition(condition) {
            Some((Opcode::IsZero, inner, _)) => match self.definition(inner) {
                Some((Opcode::Eq, a, b)) => self.compute(Opcode::Xor, a, b),
                _ => match self.shorten(inner) {
                    same if same == inner => condition,
                    shorter => self.compute(Opcode::IsZero, shorter, shorter),
                },
            },
            Some((Opcode::And, inner, Value::Const(mask))) => match self.definition(inner) {
                Some((Opcode::Shr, Value::Const(by), word))
                    if cost(mask << amount(by)) <= cost(mask) + cost(by) =>
                {
                    self.compute(Opcode::And, word, (mask << amount(by)).into())
                }
                _ => condition,
            },
            _ => condition,
        }
    }

    fn either(&mut self, a: Value, b: Value) -> Value {
        match (self.definition(a), self.definition(b)) {
            (Some((Opcode::Shr, by, first)), Some((Opcode::Shr, same, second))) if by == same => {
                let both = self.compute(Opcode::Or, first, second);
                self.compute(Opcode::Shr, by, both)
            }
            (Some((Opcode::Or, others, last)), Some((Opcode::Shr, ..))) => {
                let joined = self.either(last, b);
                self.compute(Opcode::Or, others, joined)
            }
            _ => self.compute(Opcode::Or, a, b),
        }
    }
}

/// The optimiser writes `x - 5` as a sum.
fn subtract_negative(instruction: &mut Instruction, costs: Costs) {
    if let (Op::Evm(Opcode::Add), [_, Value::Const(word)]) =
        (instruction.op, &mut instruction.operands[..])
        && *word != U256::MAX
        && push_cost(word.wrapping_neg(), costs) < push_cost(*word, costs)
    {
        *word = word.wrapping_neg();
        instruction.op = Op::Evm(Opcode::Sub);
    }
}
