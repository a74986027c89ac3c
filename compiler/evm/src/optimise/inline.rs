//! Inlining by a cost model: puts a function's code in the place of its calls, if that is cheaper
//! on the whole.

use super::calls::Calls;
use super::size::{CALL_BYTES, block_size};
use crate::graph::{Block, BlockId, Exit, Flow, Function, FunctionId, Module, Op, Temp};

/// Of going there and back.
const CALL_GAS: usize = 30;

/// Tells whether it changed anything.
pub fn inline(module: &mut Module, calls: &Calls) -> bool {
    let chosen = choose(module, calls);
    for &id in calls.top_down.iter().filter(|&&id| !chosen[id]) {
        let mut function = std::mem::take(&mut module.functions[id]);
        let mut block = 0;
        // This also reaches the blocks that are added on the way.
        while block < function.blocks.len() {
            let mut index = function.blocks[block].instructions.len();
            while let Some(previous) = index.checked_sub(1) {
                index = previous;
                if let Op::Call(callee) = function.blocks[block].instructions[index].op
                    && chosen[callee]
                {
                    expand(
                        &mut function,
                        BlockId(block),
                        index,
                        &module.functions[callee],
                    );
                }
            }
            block += 1;
        }
        module.functions[id] = function;
    }
    chosen.contains(&true)
}

fn choose(module: &Module, calls: &Calls) -> Vec<bool> {
    let count = module.functions.len();
    let (mut sites, mut savings) = (vec![0; count], vec![0; count]);
    for &id in &calls.top_down {
        let function = &module.functions[id];
        if function.callees().next().is_none() {
            continue;
        }
        let blocks = function.blocks.iter().zip(Flow::of(function).depth);
        let instructions =
            blocks.flat_map(|(block, depth)| block.instructions.iter().map(move |it| (it, depth)));
        for (instruction, depth) in instructions {
            // Outside loops, most transactions do not get to a given call.
            let gas = if depth > 0 { CALL_GAS } else { CALL_GAS / 8 };
            if let Op::Call(callee) = instruction.op {
                sites[callee] += 1;
                savings[callee] += CALL_BYTES + gas / module.costs.gas_per_byte();
            }
        }
    }
    let (mut chosen, mut sizes) = (vec![false; count], vec![0; count]);
    for &id in calls.top_down.iter().rev() {
        let inlined = |callee: FunctionId| chosen[callee].then(|| sizes[callee]);
        let blocks = module.functions[id].blocks.iter();
        let size: usize = blocks
            .map(|block| block_size(block, &inlined, module.costs))
            .sum();
        sizes[id] = size;
        chosen[id] = sites[id] > 0
            && !calls.summaries[id].recursive
            && size * (sites[id] - 1) <= savings[id] + 3;
    }
    chosen
}

/// Splits a block at a call, and joins the halves through a copy of the callee.
fn expand(function: &mut Function, id: BlockId, index: usize, callee: &Function) {
    let (first_temp, rest) = (function.limits.len(), function.blocks.len());
    let block = &mut function.blocks[id];
    let after = block.instructions.split_off(index + 1);
    let call = block.instructions.remove(index);
    let exit = std::mem::replace(
        &mut block.exit,
        Exit::Jump(BlockId(rest + 1), call.operands.into_vec()),
    );
    let exit_loc = std::mem::replace(&mut block.exit_loc, call.loc.clone());
    function.blocks.push(Block {
        parameters: call.results.into_vec(),
        instructions: after,
        exit,
        exit_loc,
    });
    function.limits.extend(&callee.limits);
    for original in &callee.blocks {
        let mut copy = original.clone();
        copy.rename(|temp| Temp(temp.0 + first_temp));
        let locs = copy.instructions.iter_mut().map(|each| &mut each.loc);
        for loc in locs.chain([&mut copy.exit_loc]) {
            *loc = loc.inlined_at(&call.loc);
        }
        copy.exit
            .successors_mut()
            .iter_mut()
            .for_each(|target| target.0 += rest + 1);
        if let Exit::Return(results) = copy.exit {
            copy.exit = Exit::Jump(BlockId(rest), results);
        }
        function.blocks.push(copy);
    }
}
