//! Constant hoisting: pushes a wide constant once, and copies it on the stack from there.

use super::frequency::weigh;
use crate::assemble::{push_gas, push_size};
use crate::graph::{BlockId, ENTRY, Flow, Function, Instruction, MAX_LIVE, Op, Value, pressures};
use alloy_primitives::U256;
use prisma_fork::Costs;
use std::collections::BTreeMap;

/// What it takes to keep one more value out of the way, and to drop it.
const KEEPING_BYTES: f32 = 4.0;

/// A shorter constant is shared only within a loop or a block, as it would be in the way of all other code.
const WIDE_BYTES: usize = 12;

/// Of a `DUP`.
const COPY_GAS: f32 = 3.0;

/// Tells whether it changed anything.
pub fn share(function: &mut Function, frequencies: &[f32], costs: Costs) -> bool {
    let flow = Flow::of(function);
    let mut uses: BTreeMap<(U256, Option<BlockId>), Vec<BlockId>> = BTreeMap::new();
    for &id in &flow.order {
        let block = &function.blocks[id];
        let operands = block.instructions.iter().flat_map(|it| &it.operands);
        let words = operands
            .chain(block.exit.operands())
            .filter_map(|it| it.constant());
        for word in words.filter(|it| it.bit_len() > 32 && *it != U256::MAX) {
            let is_wide = push_size(word, costs) >= WIDE_BYTES;
            let within = flow.innermost[id].or(Some(id)).filter(|_| !is_wide);
            uses.entry((word, within)).or_default().push(id);
        }
    }
    let rated = uses.iter().filter_map(|(&(word, _), users)| {
        let (gain, place) = best_place(word, users, &flow, frequencies, costs);
        (gain > 0.0).then_some((gain, word, place, users))
    });
    let mut rated: Vec<_> = rated.collect();
    if rated.is_empty() {
        return false;
    }
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut pressures, mut changed) = (pressures(function, &flow), false);
    for (_, word, place, users) in rated {
        let mut blocks = [&users[..], &[place]].concat();
        blocks.sort_unstable();
        blocks.dedup();
        if blocks.iter().all(|&id| pressures[id] < MAX_LIVE) {
            blocks.iter().for_each(|&id| pressures[id] += 1);
            replace(function, word.into(), place, users);
            changed = true;
        }
    }
    changed
}

/// The block that dominates all uses or, if that gains more, the one before a loop around it.
fn best_place(
    word: U256,
    users: &[BlockId],
    flow: &Flow,
    frequencies: &[f32],
    costs: Costs,
) -> (f32, BlockId) {
    let (bytes, gas) = (push_size(word, costs) as f32, push_gas(word, costs) as f32);
    let runs: f32 = users.iter().map(|&id| frequencies[id]).sum();
    let saved = (bytes - 1.0) * users.len() as f32 - bytes - KEEPING_BYTES;
    let common = users
        .iter()
        .copied()
        .reduce(|a, b| flow.common_dominator(a, b));
    let places = std::iter::successors(common, |&id| Some(flow.dominator[flow.innermost[id]?]));
    let rated = places.map(|id| {
        let spent = (gas + COPY_GAS) * frequencies[id];
        (weigh(costs, saved, (gas - COPY_GAS) * runs - spent), id)
    });
    rated
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((0.0, ENTRY))
}

fn replace(function: &mut Function, constant: Value, place: BlockId, users: &[BlockId]) {
    let (temp, block) = (function.temp(U256::MAX), &function.blocks[place]);
    let first = (block.instructions.iter()).position(|it| it.operands.contains(&constant));
    let loc = first.map_or(&block.exit_loc, |index| &block.instructions[index].loc);
    let push = Instruction::new(Op::Constant, &[constant], &[temp], loc);
    let index = first.unwrap_or(block.instructions.len());
    for &id in users {
        let block = &mut function.blocks[id];
        let operands = block
            .instructions
            .iter_mut()
            .flat_map(|it| &mut it.operands);
        let operands = operands.chain(block.exit.operands_mut());
        operands
            .filter(|it| **it == constant)
            .for_each(|it| *it = Value::Temp(temp));
    }
    function.blocks[place].instructions.insert(index, push);
}
