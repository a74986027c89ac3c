//! Jump threading: what a function returns as `true` or `false` need not be tested by its caller.

use crate::evm::graph::{BlockId, Exit, Function, Instruction, Op, Temp, Value, numbered};
use crate::evm::opcode::Opcode;
use std::mem::take;

/// Moves the test of a block's only parameter to its predecessors, where it is often constant.
/// The blocks must be in reverse postorder. Tells whether it moved any.
pub fn thread(function: &mut Function) -> bool {
    let mut joins = function.blocks.iter().skip(1);
    if joins.all(|block| block.parameters.len() != 1) {
        return false;
    }
    let uses = function.use_counts();
    let mut sources = vec![Vec::new(); function.blocks.len()];
    for (id, block) in numbered::<BlockId, _>(&function.blocks) {
        block
            .exit
            .successors()
            .iter()
            .for_each(|&to| sources[to].push(id));
    }
    let mut changed = false;
    for (id, sources) in numbered::<BlockId, _>(sources).skip(1).rev() {
        let is_header = sources.iter().any(|&from| from >= id);
        let ([parameter], false) = (&function.blocks[id].parameters[..], is_header) else {
            continue;
        };
        let parameter = *parameter;
        if uses[parameter] == 1 && expose_branch(function, id, parameter, &uses) {
            let exit = function.blocks[id].exit.clone();
            for from in sources {
                let given = function.blocks[from].exit.operands()[0];
                function.blocks[from].exit = exit.clone();
                function.blocks[from].exit.operands_mut()[0] = given;
            }
            changed = true;
        }
    }
    changed
}

/// Whether all that a block does is branch on or return `parameter`, once a check of it at the
/// block's start has been turned into a branch.
fn expose_branch(function: &mut Function, id: BlockId, parameter: Temp, uses: &[u32]) -> bool {
    let (block, tested) = (&function.blocks[id], Value::Temp(parameter));
    let (revert, negated) = match &block.instructions[..] {
        [] => {
            let leaves = matches!(block.exit, Exit::Branch(..) | Exit::Return(_));
            return leaves && block.exit.operands() == [tested];
        }
        [first, ..] if first.operands[..] != [tested] => return false,
        [
            Instruction {
                op: Op::FailIf(revert),
                ..
            },
            ..,
        ] => (*revert, false),
        [
            first,
            Instruction {
                op: Op::FailIf(revert),
                operands,
                ..
            },
            ..,
        ] if first.op == Op::Evm(Opcode::IsZero)
            && operands[0] == Value::Temp(first.results[0])
            && uses[first.results[0]] == 1 =>
        {
            (*revert, true)
        }
        _ => return false,
    };
    let mut rest = take(&mut function.blocks[id]);
    rest.parameters.clear();
    rest.instructions.drain(..1 + usize::from(negated));
    function.blocks.push(rest);
    let mut targets = [
        BlockId(function.blocks.len() - 1),
        function.add_block(Exit::Fail(revert)),
    ];
    if !negated {
        targets.reverse();
    }
    function.blocks[id].exit = Exit::Branch(tested, targets);
    true
}
