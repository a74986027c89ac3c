//! Estimates the bytes that code takes once it is scheduled and assembled.

use crate::assemble::push_size;
use crate::graph::{Block, Exit, FunctionId, Op, Value};
use prisma_fork::Costs;

/// Two labels, a jump and its landing.
pub const CALL_BYTES: usize = 7;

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
        .map(|value| match value {
            // About half of them are in place already.
            Value::Temp(_) => 1,
            _ => 2 * operand_size(value, costs),
        });
    let exit = match block.exit {
        Exit::Branch(..) => 5,
        Exit::Jump(..) | Exit::Fail(_) => 2,
        Exit::Raise(..) => 4,
        _ => 0,
    };
    ops.sum::<usize>() + halves.sum::<usize>() / 2 + exit
}
