//! Estimates the bytes that code takes once it is scheduled and assembled.

use super::calls::Calls;
use crate::assemble::push_size;
use crate::graph::{Block, Exit, Function, FunctionId, Module, Op, Temp, Value};
use prisma_fork::Costs;

/// Two labels, a jump and its landing.
pub const CALL_BYTES: usize = 7;

/// Code grows for speed only up to here, so that it still fits the chain's limit.
const MAX_GROWN_BYTES: usize = 16_000;

pub fn function_size(function: &Function, costs: Costs) -> usize {
    function
        .blocks
        .iter()
        .map(|block| block_size(block, &|_| None, costs))
        .sum()
}

pub fn module_size(module: &Module) -> usize {
    let functions = Calls::of(module).top_down.into_iter();
    let code = functions.map(|id| function_size(&module.functions[id], module.costs));
    code.sum::<usize>() + module.data.len() + module.table
}

/// How many bytes a pass may add to a module.
pub fn room(module: &Module) -> usize {
    MAX_GROWN_BYTES.saturating_sub(module_size(module))
}

/// What is left of some code once certain temporaries are constants.
#[derive(Default)]
pub struct Folding {
    pub bytes: usize,
    pub saved_gas: usize,
}

impl Folding {
    pub fn add(&mut self, block: &Block, is_known: &impl Fn(Temp) -> bool, costs: Costs) {
        let are_known = |values: &[Value]| {
            (values.iter()).all(|it| it.temp().map_or(it.constant().is_some(), is_known))
        };
        let mut halves = 0;
        for instruction in &block.instructions {
            let folds = match instruction.op {
                Op::FailIf(_) => are_known(&instruction.operands),
                _ => instruction.results.first().is_some_and(|&it| is_known(it)),
            };
            if folds {
                self.saved_gas += 3 + 2 * instruction.operands.len();
                continue;
            }
            let operands = instruction.operands.iter().map(|value| match value {
                Value::Temp(temp) if is_known(*temp) => 4,
                _ => half_bytes(value, costs),
            });
            halves += 2 * op_size(instruction.op) + operands.sum::<usize>();
        }
        let is_settled = !block.exit.successors().is_empty() && are_known(block.exit.operands());
        self.bytes += halves / 2
            + if is_settled {
                0
            } else {
                exit_size(&block.exit)
            };
    }
}

/// Without its operands.
pub fn op_size(op: Op) -> usize {
    match op {
        Op::Call(_) => CALL_BYTES,
        Op::Immutable(_, bytes) => 1 + bytes,
        Op::Hash | Op::LoadCode | Op::Allocate | Op::Answer => 9,
        Op::FailIf(_) => 3,
        _ => 1,
    }
}

/// Of putting it on top of the stack.
pub fn operand_size(value: &Value, costs: Costs) -> usize {
    match value {
        Value::Const(word) => push_size(*word, costs),
        Value::Symbol(..) => 2,
        Value::Context(_) | Value::Temp(_) => 1,
    }
}

/// `inlined` gives the size of each function that takes the place of its calls.
pub fn block_size(
    block: &Block,
    inlined: &impl Fn(FunctionId) -> Option<usize>,
    costs: Costs,
) -> usize {
    let ops = block
        .instructions
        .iter()
        .map(|instruction| match instruction.op {
            Op::Call(callee) => inlined(callee).unwrap_or(CALL_BYTES),
            op => op_size(op),
        });
    let operands = block.instructions.iter().flat_map(|it| &it.operands);
    let halves = operands
        .chain(block.exit.operands())
        .map(|value| half_bytes(value, costs));
    ops.sum::<usize>() + halves.sum::<usize>() / 2 + exit_size(&block.exit)
}

/// About half of the temporaries are in place already.
fn half_bytes(value: &Value, costs: Costs) -> usize {
    match value {
        Value::Temp(_) => 1,
        _ => 2 * operand_size(value, costs),
    }
}

fn exit_size(exit: &Exit) -> usize {
    match exit {
        Exit::Branch(..) => 5,
        Exit::Jump(..) | Exit::Fail(_) => 2,
        Exit::Raise(..) => 4,
        _ => 0,
    }
}
