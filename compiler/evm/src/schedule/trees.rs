//! Stackification: finds the instructions that can wait until their result is needed, where it then
//! lands in the right place on the stack.

use crate::graph::{Block, BlockId, Exit, Function, Instruction, Op, Temp, Value, numbered};
use crate::opcode::{Effect, Opcode};
use crate::optimise::Calls;

/// Taller trees would bury what their leaves need.
const MAX_HEIGHT: usize = 10;

/// For each temporary, its instruction if that is part of its only user's tree.
pub struct Trees<'a> {
    instructions: Vec<Option<&'a Instruction>>,
    /// Whether a statement stands between that instruction and its user.
    overtaken: Vec<bool>,
}

/// Where a temporary's only use is evaluated.
#[derive(Clone, Copy)]
struct Use {
    block: BlockId,
    /// How many writes in the block come before that.
    epoch: usize,
    /// The position of the statement.
    position: usize,
    /// That of the user itself.
    user: usize,
    height: usize,
}

impl<'a> Trees<'a> {
    pub fn of(function: &'a Function, calls: &Calls) -> Trees<'a> {
        let mut finder = Finder {
            calls,
            counts: function.use_counts(),
            uses: vec![None; function.limits.len()],
            weights: vec![1; function.limits.len()],
            trees: Trees {
                instructions: vec![None; function.limits.len()],
                overtaken: vec![false; function.limits.len()],
            },
        };
        for (id, block) in numbered(&function.blocks) {
            finder.block(id, block);
        }
        finder.trees
    }

    pub fn get(&self, value: Value) -> Option<&'a Instruction> {
        self.instructions[value.temp()?]
    }

    pub fn is_overtaken(&self, temp: Temp) -> bool {
        self.overtaken[temp]
    }

    pub fn contains(&self, instruction: &Instruction) -> bool {
        instruction
            .results
            .first()
            .is_some_and(|&result| self.instructions[result].is_some())
    }
}

struct Finder<'a, 'b> {
    calls: &'b Calls,
    counts: Vec<u32>,
    uses: Vec<Option<Use>>,
    /// How many stack slots it takes to put a temporary off.
    weights: Vec<usize>,
    trees: Trees<'a>,
}

impl<'a> Finder<'a, '_> {
    fn block(&mut self, id: BlockId, block: &'a Block) {
        let mut epoch = 0;
        for instruction in &block.instructions {
            let effect = self.calls.effect(instruction.op);
            epoch += usize::from(ends_epoch(instruction.op, effect));
            if let (Effect::Pure, &[result]) = (effect, &instruction.results[..])
                && self.counts[result] == 1
            {
                let operands = instruction.operands.iter().filter_map(|each| each.temp());
                self.weights[result] = operands.map(|temp| self.weights[temp]).sum();
            }
        }
        let root = |epoch, position| Use {
            block: id,
            epoch,
            position,
            user: position,
            height: 0,
        };
        // A jump's arguments are computed in order, and then arranged.
        if !matches!(block.exit, Exit::Jump(..) | Exit::Return(_)) {
            self.note(block.exit.operands(), root(epoch, block.instructions.len()));
        }
        let (mut next_scratch, mut next_statement) = (usize::MAX, usize::MAX);
        for (position, instruction) in block.instructions.iter().enumerate().rev() {
            let effect = self.calls.effect(instruction.op);
            epoch -= usize::from(ends_epoch(instruction.op, effect));
            // What reads memory may be reading scratch space.
            let reads_memory = matches!(instruction.op, Op::Evm(Opcode::MLoad | Opcode::Keccak256));
            let place = self.later_place(instruction, effect, root(epoch, position));
            let place = place.filter(|user| !reads_memory || user.position <= next_scratch);
            if effect == Effect::Scratch {
                next_scratch = position;
            }
            match place {
                Some(place) => {
                    self.trees.instructions[instruction.results[0]] = Some(instruction);
                    self.trees.overtaken[instruction.results[0]] = next_statement < place.user;
                }
                None => next_statement = position,
            }
            let place = place.unwrap_or(root(epoch, position));
            self.note(
                &instruction.operands,
                Use {
                    user: position,
                    ..place
                },
            );
        }
    }

    fn later_place(&self, instruction: &Instruction, effect: Effect, here: Use) -> Option<Use> {
        let &[result] = &instruction.results[..] else {
            return None;
        };
        let user = self.uses[result].filter(|user| user.block == here.block)?;
        let movable = match effect {
            Effect::Pure => user.epoch == here.epoch || self.weights[result] <= 1,
            // A function that reads may also work in scratch space.
            Effect::Reads if matches!(instruction.op, Op::Call(_)) => false,
            Effect::Scratch | Effect::Reads => user.epoch == here.epoch,
            Effect::Fails | Effect::Writes => false,
        };
        let height = user.height + 1;
        (movable && self.counts[result] == 1 && height <= MAX_HEIGHT)
            .then_some(Use { height, ..user })
    }

    fn note(&mut self, operands: &[Value], place: Use) {
        for temp in operands.iter().filter_map(|operand| operand.temp()) {
            self.uses[temp] = Some(place);
        }
    }
}

fn ends_epoch(op: Op, effect: Effect) -> bool {
    effect == Effect::Writes
        || matches!(effect, Effect::Fails | Effect::Reads) && matches!(op, Op::Call(_))
}
