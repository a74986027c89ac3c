//! Jump threading: what a function returns as `true` or `false` need not be tested by its caller.

use super::ssa;
use crate::graph::{Block, BlockId, Exit, Function, Instruction, Op, Temp, Value, numbered};
use crate::opcode::Opcode;
use prisma_ir::DebugLoc;
use std::mem::take;

/// Moves the test of a block's parameter to its predecessors, where it is often constant.
/// The blocks must be in reverse postorder. Tells whether it moved any.
pub fn thread(function: &mut Function) -> bool {
    let mut joins = function.blocks.iter().skip(1);
    if joins.all(|block| block.parameters.is_empty()) {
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
    let (mut changed, mut variables) = (false, Vec::new());
    for (id, sources) in numbered::<BlockId, _>(sources).skip(1).rev() {
        let is_header = sources.iter().any(|&from| from >= id);
        let parameters = function.blocks[id].parameters.clone();
        let Some(flag) = (!is_header)
            .then(|| flag_of(function, id, &sources))
            .flatten()
        else {
            continue;
        };
        if uses[parameters[flag]] != 1 || !expose_branch(function, id, parameters[flag], &uses) {
            continue;
        }
        // What comes along with the flag, such as the payload of an `Option`, goes by a variable.
        let others = || (0..parameters.len()).filter(|&index| index != flag);
        variables.extend(others().map(|index| parameters[index]));
        let Block { exit, exit_loc, .. } = function.blocks[id].clone();
        for from in sources {
            let block = &mut function.blocks[from];
            let given = std::mem::replace(&mut block.exit, exit.clone());
            block.exit_loc = exit_loc.clone();
            let set = |index| {
                let operands = [given.operands()[index]];
                Instruction::new(Op::Set(parameters[index]), &operands, &[], &exit_loc)
            };
            block.instructions.extend(others().map(set));
            block.exit.operands_mut()[0] = given.operands()[flag];
        }
        changed = true;
    }
    if !variables.is_empty() {
        read_as_variables(function, variables);
        ssa::construct(function);
    }
    changed
}

/// The position of a join's only parameter, or of one that all ways into it give a constant.
fn flag_of(function: &Function, id: BlockId, sources: &[BlockId]) -> Option<usize> {
    let block = &function.blocks[id];
    let tested = match block.instructions.first() {
        _ if block.parameters.len() == 1 => return Some(0),
        Some(first) => first.operands.first(),
        None => block.exit.operands().first(),
    };
    let flag = block
        .parameters
        .iter()
        .position(|&it| tested == Some(&Value::Temp(it)))?;
    let is_known = |&from: &BlockId| {
        function.blocks[from].exit.operands()[flag]
            .constant()
            .is_some()
    };
    sources.iter().all(is_known).then_some(flag)
}

fn read_as_variables(function: &mut Function, mut variables: Vec<Temp>) {
    variables.sort_unstable();
    let Function { blocks, limits, .. } = function;
    let mut read = |operands: &mut [Value], output: &mut Vec<Instruction>| {
        for operand in operands {
            if let Some(variable) = operand
                .temp()
                .filter(|it| variables.binary_search(it).is_ok())
            {
                limits.push(limits[variable]);
                let result = Temp(limits.len() - 1);
                output.push(Instruction::new(
                    Op::Get(variable),
                    &[],
                    &[result],
                    &DebugLoc::UNKNOWN,
                ));
                *operand = Value::Temp(result);
            }
        }
    };
    for block in blocks {
        for mut instruction in take(&mut block.instructions) {
            read(&mut instruction.operands, &mut block.instructions);
            block.instructions.push(instruction);
        }
        read(block.exit.operands_mut(), &mut block.instructions);
    }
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
    let loc = rest.instructions[usize::from(negated)].loc.clone();
    rest.instructions.drain(..1 + usize::from(negated));
    function.blocks.push(rest);
    let mut targets = [
        BlockId(function.blocks.len() - 1),
        function.add_block(Exit::Fail(revert), &loc),
    ];
    if !negated {
        targets.reverse();
    }
    function.blocks[id].exit = Exit::Branch(tested, targets);
    function.blocks[id].exit_loc = loc;
    true
}
