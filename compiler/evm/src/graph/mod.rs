//! Code on single words, in static single assignment form: what the optimiser works on.

mod builder;
mod dominators;
mod index;
mod liveness;
mod op;
mod print;
mod validate;

pub use builder::Builder;
pub use dominators::{Flow, Scopes};
pub use index::{BlockId, FunctionId, Temp, numbered};
pub use liveness::{MAX_LIVE, live_in, pressures};
pub use op::{Cell, Op, Region, Revert, Symbol, Value};
pub use validate::validate;

use super::opcode::Opcode;
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{DebugLoc, FieldId, Passes};
use smallvec::SmallVec;

/// The function at which a module starts. It never returns.
pub const MAIN: FunctionId = FunctionId(0);

/// The block at which a function starts.
pub const ENTRY: BlockId = BlockId(0);

/// One piece of bytecode: a constructor, or the code that it deploys.
#[derive(Debug, Default)]
pub struct Module {
    pub functions: Vec<Function>,
    /// What [`Op::FailIf`] and [`Exit::Fail`] refer to.
    pub reverts: Vec<Revert>,
    /// The bytes at [`Symbol::Data`].
    pub data: Vec<u8>,
    /// The number of bytes at [`Symbol::Table`].
    pub table: usize,
    /// Each has a place in the code, even if no instruction reads it. With their sizes.
    pub immutables: Vec<(FieldId, usize)>,
    /// How many bytes at the start of memory have a fixed use.
    pub scratch: usize,
    /// How many bytes at [`Symbol::Heap`] are taken from the start.
    pub reserved: usize,
    pub costs: Costs,
    pub passes: Passes,
    pub applied: super::Applied,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    /// The first block is the entry. Nothing jumps to it, and its parameters are the function's.
    pub blocks: Vec<Block>,
    /// For each temporary, a value that it is known not to exceed wherever it is defined.
    pub limits: Vec<U256>,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub parameters: Vec<Temp>,
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    pub exit_loc: DebugLoc,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    /// The first is the one that the EVM takes from the top of the stack.
    pub operands: SmallVec<[Value; 2]>,
    pub results: SmallVec<[Temp; 2]>,
    pub loc: DebugLoc,
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(BlockId, Vec<Value>),
    /// To the first block unless the value is zero. Neither block has parameters.
    Branch(Value, [BlockId; 2]),
    Return(Vec<Value>),
    /// Ends the call.
    Halt(Opcode, Vec<Value>),
    Fail(usize),
    /// Reverts with a [`Revert::Error`] of these words.
    Raise(usize, Vec<Value>),
    #[default]
    Unreachable,
}

impl Function {
    pub fn temp(&mut self, limit: U256) -> Temp {
        self.limits.push(limit);
        Temp(self.limits.len() - 1)
    }

    pub fn add_block(&mut self, exit: Exit, loc: &DebugLoc) -> BlockId {
        self.blocks.push(Block {
            exit,
            exit_loc: loc.clone(),
            ..Block::default()
        });
        BlockId(self.blocks.len() - 1)
    }

    /// Computes something pure for the exit of a block, unless that needs no code.
    pub fn append(&mut self, id: BlockId, opcode: Opcode, operands: &[Value]) -> Value {
        let second = operands.get(1).copied().unwrap_or(Value::ZERO);
        Value::fold(opcode, operands[0], second).unwrap_or_else(|| {
            let (result, block) = (self.temp(U256::MAX), &mut self.blocks[id]);
            let instruction =
                Instruction::new(Op::Evm(opcode), operands, &[result], &block.exit_loc);
            block.instructions.push(instruction);
            Value::Temp(result)
        })
    }

    pub fn block_ids(&self) -> impl Iterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId)
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    /// The functions that this one calls, once for each call.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.instructions().filter_map(|each| match each.op {
            Op::Call(callee) => Some(callee),
            _ => None,
        })
    }

    /// How often each temporary is an operand.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.limits.len()];
        for block in &self.blocks {
            block.for_each_use(|temp| counts[temp] += 1);
        }
        counts
    }

    /// The block that defines each temporary.
    pub fn homes(&self) -> Vec<BlockId> {
        let mut homes = vec![ENTRY; self.limits.len()];
        for (id, block) in numbered(&self.blocks) {
            block.definitions().for_each(|temp| homes[temp] = id);
        }
        homes
    }

    /// Numbers the temporaries afresh, without those that are gone.
    pub fn compact_temps(&mut self) {
        let count = self.limits.len();
        let old = std::mem::replace(&mut self.limits, Vec::with_capacity(count));
        let mut renamed = vec![None; count];
        for block in &mut self.blocks {
            block.rename(|temp| {
                *renamed[temp].get_or_insert_with(|| {
                    self.limits.push(old[temp]);
                    Temp(self.limits.len() - 1)
                })
            });
        }
    }

    /// Puts each replacement in the place of its temporary.
    pub fn substitute(&mut self, replacements: &Replacements) {
        for block in &mut self.blocks {
            for instruction in &mut block.instructions {
                replacements.apply(&mut instruction.operands);
            }
            replacements.apply(block.exit.operands_mut());
        }
    }
}

impl Block {
    /// The position of what it does first.
    pub fn loc(&self) -> &DebugLoc {
        self.instructions
            .first()
            .map_or(&self.exit_loc, |first| &first.loc)
    }

    /// Its parameters, and the results of its instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Temp> {
        let results = self.instructions.iter().flat_map(|each| &each.results);
        self.parameters.iter().chain(results).copied()
    }

    /// The instruction that gives a value, if it is in this block.
    pub fn definition(&self, value: Value) -> Option<&Instruction> {
        let temp = value.temp()?;
        self.instructions
            .iter()
            .rfind(|it| it.results[..] == [temp])
    }

    /// Changes each temporary, where it is defined and where it is used.
    pub fn rename(&mut self, mut rename: impl FnMut(Temp) -> Temp) {
        let results = self
            .instructions
            .iter_mut()
            .flat_map(|each| &mut each.results);
        for temp in self.parameters.iter_mut().chain(results) {
            *temp = rename(*temp);
        }
        let operands = self
            .instructions
            .iter_mut()
            .flat_map(|each| &mut each.operands);
        for value in self.exit.operands_mut().iter_mut().chain(operands) {
            if let Value::Temp(temp) = value {
                *temp = rename(*temp);
            }
        }
    }

    pub fn for_each_use(&self, mut visit: impl FnMut(Temp)) {
        let lists = self.instructions.iter().map(|each| &each.operands[..]);
        for operands in lists.chain([self.exit.operands()]) {
            for operand in operands {
                if let Value::Temp(temp) = operand {
                    visit(*temp);
                }
            }
        }
    }
}

impl Instruction {
    pub fn new(op: Op, operands: &[Value], results: &[Temp], loc: &DebugLoc) -> Instruction {
        Instruction {
            op,
            operands: SmallVec::from_slice(operands),
            results: SmallVec::from_slice(results),
            loc: loc.clone(),
        }
    }

    /// For a load or store that names one of the first 64 lasting slots: its cell, and that slot's bit.
    pub fn first_slot(&self) -> Option<(Cell, u64)> {
        let (Op::Load(cell) | Op::Store(cell)) = self.op else {
            return None;
        };
        let slot = self.operands[0].small()?;
        (slot < 64 && !cell.region.transient).then(|| (cell, 1 << slot))
    }
}

impl Exit {
    pub fn successors(&self) -> &[BlockId] {
        match self {
            Exit::Jump(target, _) => std::slice::from_ref(target),
            Exit::Branch(_, targets) => targets,
            _ => &[],
        }
    }

    pub fn successors_mut(&mut self) -> &mut [BlockId] {
        match self {
            Exit::Jump(target, _) => std::slice::from_mut(target),
            Exit::Branch(_, targets) => targets,
            _ => &mut [],
        }
    }

    pub fn operands(&self) -> &[Value] {
        match self {
            Exit::Jump(_, values)
            | Exit::Return(values)
            | Exit::Halt(_, values)
            | Exit::Raise(_, values) => values,
            Exit::Branch(condition, _) => std::slice::from_ref(condition),
            Exit::Fail(_) | Exit::Unreachable => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Value] {
        match self {
            Exit::Jump(_, values)
            | Exit::Return(values)
            | Exit::Halt(_, values)
            | Exit::Raise(_, values) => values,
            Exit::Branch(condition, _) => std::slice::from_mut(condition),
            Exit::Fail(_) | Exit::Unreachable => &mut [],
        }
    }

    /// The arguments of an exit that leads to a block with parameters or several predecessors.
    pub fn arguments_mut(&mut self) -> &mut Vec<Value> {
        match self {
            Exit::Jump(_, arguments) => arguments,
            _ => unreachable!("only jumps lead to a join"),
        }
    }
}

/// Values that stand in for temporaries.
#[derive(Default)]
pub struct Replacements(Vec<Option<Value>>);

impl Replacements {
    pub fn insert(&mut self, temp: Temp, value: Value) {
        if self.0.len() <= temp.0 {
            self.0.resize(temp.0 + 1, None);
        }
        self.0[temp] = Some(self.resolve(value));
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Value::Temp(temp) = value
            && let Some(Some(replacement)) = self.0.get(temp.0)
        {
            value = *replacement;
        }
        value
    }

    pub fn apply(&self, values: &mut [Value]) {
        for value in values {
            *value = self.resolve(*value);
        }
    }
}
