//! Inlining by a cost model: puts a function's code in the place of its calls, if that is cheaper
//! on the whole.

use super::calls::Calls;
use super::frequency::{Frequencies, weigh};
use super::size::{CALL_BYTES, Folding, block_size};
use crate::graph::{
    Block, BlockId, ENTRY, Exit, Flow, Function, FunctionId, Module, Op, Temp, Value, numbered,
};
use crate::word::evaluate;
use alloy_primitives::U256;
use prisma_fork::Costs;
use rustc_hash::FxHashSet;

/// Of going there and back.
const CALL_GAS: f32 = 30.0;

/// Outside loops, most transactions do not get to a given call.
const OUTSIDE_LOOPS: f32 = 0.125;

/// Of its label and its way back. It also has to drop each argument.
const FRAME_BYTES: usize = 3;

/// A larger function is copied to all of its calls, or to none.
pub const SMALL_BYTES: usize = 128;

/// A caller, its block, and an index into that block's instructions.
type Site = (FunctionId, BlockId, usize);

/// The functions to copy to all their calls, and further single calls.
struct Chosen {
    functions: Vec<bool>,
    sites: FxHashSet<Site>,
}

impl Chosen {
    fn none(module: &Module) -> Chosen {
        Chosen {
            functions: vec![false; module.functions.len()],
            sites: FxHashSet::default(),
        }
    }
}

/// It adds at most `room` bytes. Tells whether it changed anything.
pub fn inline(module: &mut Module, calls: &Calls, room: usize) -> bool {
    let chosen = choose(module, calls, room as f32);
    apply(module, calls, &chosen);
    chosen.functions.contains(&true) || !chosen.sites.is_empty()
}

/// Whatever that costs. The function must not be recursive.
pub fn everywhere(module: &mut Module, calls: &Calls, callee: FunctionId) {
    let mut chosen = Chosen::none(module);
    chosen.functions[callee] = true;
    apply(module, calls, &chosen);
}

fn apply(module: &mut Module, calls: &Calls, chosen: &Chosen) {
    for &id in calls.top_down.iter().filter(|&&id| !chosen.functions[id]) {
        let mut function = std::mem::take(&mut module.functions[id]);
        let mut block = 0;
        // This also reaches the blocks that are added on the way.
        while block < function.blocks.len() {
            let mut index = function.blocks[block].instructions.len();
            while let Some(previous) = index.checked_sub(1) {
                index = previous;
                if let Op::Call(callee) = function.blocks[block].instructions[index].op
                    && (chosen.functions[callee]
                        || chosen.sites.contains(&(id, BlockId(block), index)))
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
}

fn choose(module: &Module, calls: &Calls, mut room: f32) -> Chosen {
    let (count, costs) = (module.functions.len(), module.costs);
    let mut chosen = Chosen::none(module);
    if calls.top_down.len() == 1 {
        return chosen;
    }
    let mut sites: Vec<Vec<(Site, &[Value])>> = vec![Vec::new(); count];
    for &id in &calls.top_down {
        for (block, code) in numbered(&module.functions[id].blocks) {
            for (index, instruction) in code.instructions.iter().enumerate() {
                if let Op::Call(callee) = instruction.op {
                    sites[callee].push(((id, block, index), &instruction.operands));
                }
            }
        }
    }
    let frequencies = Frequencies::of(module, calls);
    let mut sizes = vec![0; count];
    for &id in calls.top_down.iter().rev() {
        let function = &module.functions[id];
        let inlined = |callee: FunctionId| chosen.functions[callee].then(|| sizes[callee]);
        let size: usize = function
            .blocks
            .iter()
            .map(|block| block_size(block, &inlined, costs))
            .sum();
        sizes[id] = size;
        if sites[id].is_empty() || calls.summaries[id].recursive {
            continue;
        }
        let changes = sites[id].iter().map(|&(site, arguments)| {
            let (bytes, gas) = change(function, size, arguments, costs);
            let often = frequencies[site.0][site.1];
            let often = if often > 1.0 {
                often
            } else {
                often * OUTSIDE_LOOPS
            };
            (site, bytes, weigh(costs, bytes, gas * often))
        });
        let changes: Vec<(Site, f32, f32)> = changes.collect();
        let shared = (size + FRAME_BYTES + function.blocks[ENTRY].parameters.len()) as f32;
        let growth = changes.iter().map(|it| it.1).sum::<f32>() - shared;
        let of_all = changes.iter().map(|it| it.2).sum::<f32>() - weigh(costs, shared, 0.0);
        let busy = changes
            .iter()
            .filter(|it| it.2 < 0.0 && size <= SMALL_BYTES);
        if changes.len() == 1 || growth <= room && of_all <= busy.clone().map(|it| it.2).sum() {
            chosen.functions[id] = true;
            room -= growth.max(0.0);
            continue;
        }
        for &(site, bytes, _) in busy {
            if bytes <= room {
                chosen.sites.insert(site);
                room -= bytes.max(0.0);
            }
        }
    }
    chosen
}

/// The bytes and the gas that a copy of a function adds, in the place of one call.
fn change(callee: &Function, size: usize, arguments: &[Value], costs: Costs) -> (f32, f32) {
    let bytes = size as f32 - CALL_BYTES as f32;
    let gas = -CALL_GAS - 3.0 * arguments.len() as f32;
    if size > SMALL_BYTES || arguments.iter().all(|it| it.constant().is_none()) {
        return (bytes, gas);
    }
    let given = callee.blocks[ENTRY].parameters.iter().zip(arguments);
    let mut known: FxHashSet<Temp> = given
        .filter_map(|(&temp, it)| it.constant().map(|_| temp))
        .collect();
    let (mut before, mut after) = (Folding::default(), Folding::default());
    for block in Flow::reverse_postorder(callee)
        .into_iter()
        .map(|id| &callee.blocks[id])
    {
        for instruction in &block.instructions {
            let is_known = |it: &Value| {
                it.temp()
                    .map_or(it.constant().is_some(), |it| known.contains(&it))
            };
            if matches!(instruction.op, Op::Evm(it) if evaluate(it, U256::ZERO, U256::ZERO).is_some())
                && instruction.operands.iter().all(is_known)
            {
                known.extend(&instruction.results);
            }
        }
        before.add(block, &|_| false, costs);
        after.add(block, &|temp| known.contains(&temp), costs);
    }
    // The call no longer pushes them.
    let pushes = 1.5 * arguments.iter().filter_map(|it| it.small()).count() as f32;
    (
        bytes + after.bytes as f32 - before.bytes as f32 - pushes,
        gas - after.saved_gas as f32,
    )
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
