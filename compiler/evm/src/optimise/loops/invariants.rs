//! Loop-invariant code motion: computes before a loop what is the same in each turn, as long as the
//! stack has room to keep it.

use super::Loop;
use crate::graph::{Flow, Function, Instruction, MAX_LIVE, pressures};
use crate::opcode::Effect;
use alloy_primitives::U256;
use std::mem::take;

/// Tells whether it moved anything.
pub fn move_invariants(function: &mut Function, frequencies: &[f32]) -> bool {
    let flow = Flow::of(function);
    let loops = Loop::all(function, &flow);
    if loops.is_empty() {
        return false;
    }
    let (mut homes, uses) = (function.homes(), function.use_counts());
    let (mut pressures, mut changed) = (pressures(function, &flow), false);
    for each in loops.iter().rev() {
        let busiest = each.blocks.iter().map(|&id| pressures[id]).max();
        let room = MAX_LIVE.saturating_sub(busiest.unwrap_or(0));
        let (mut moved, mut kept) = (Vec::<Instruction>::new(), Vec::new());
        for &id in &each.blocks {
            if frequencies[id] <= frequencies[each.preheader] {
                continue;
            }
            for instruction in take(&mut function.blocks[id].instructions) {
                let temps = || instruction.operands.iter().filter_map(|it| it.temp());
                // An operand that was moved for this alone need not be kept as well.
                let is_used_up = |temp: &_| uses[*temp] == 1 && temps().any(|it| it == *temp);
                if instruction.op.effect() != Effect::Pure
                    || temps().any(|temp| each.contains(homes[temp]))
                    || kept.len() - kept.iter().filter(|it| is_used_up(it)).count() >= room
                {
                    function.blocks[id].instructions.push(instruction);
                    continue;
                }
                let result = instruction.results[0];
                kept.retain(|it| !is_used_up(it));
                kept.push(result);
                // Its limit may rest on a check in the loop.
                (homes[result], function.limits[result]) = (each.preheader, U256::MAX);
                moved.push(instruction);
            }
        }
        each.blocks
            .iter()
            .for_each(|&id| pressures[id] += kept.len());
        changed |= !moved.is_empty();
        function.blocks[each.preheader].instructions.extend(moved);
    }
    changed
}
