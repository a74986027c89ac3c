//! Liveness analysis: which temporaries are still needed when a block starts.

use super::{BlockId, Exit, Flow, Function, Temp, numbered};
use rustc_hash::FxHashSet;

/// With more values alive, the stack has too little room to work in.
pub const MAX_LIVE: usize = 12;

/// The most values that are alive at once in each block.
pub fn pressures(function: &Function, flow: &Flow) -> Vec<usize> {
    let live_in = live_in(function, flow, None);
    let pressures = function.blocks.iter().map(|block| {
        let next = block.exit.successors().iter().flat_map(|&to| &live_in[to]);
        let mut live: FxHashSet<Temp> = next.copied().collect();
        live.extend(block.exit.operands().iter().filter_map(|it| it.temp()));
        let mut most = live.len();
        for instruction in block.instructions.iter().rev() {
            instruction
                .results
                .iter()
                .for_each(|it| _ = live.remove(it));
            live.extend(instruction.operands.iter().filter_map(|it| it.temp()));
            most = most.max(live.len());
        }
        most
    });
    pressures.collect()
}

/// For each block, in ascending order and without its own parameters.
pub fn live_in(function: &Function, flow: &Flow, return_address: Option<Temp>) -> Vec<Vec<Temp>> {
    let homes = function.homes();
    let mut users: Vec<Vec<BlockId>> = vec![Vec::new(); homes.len()];
    for &id in &flow.order {
        let block = &function.blocks[id];
        let mut note = |temp: Temp| {
            if homes[temp] != id {
                users[temp].push(id);
            }
        };
        block.for_each_use(&mut note);
        if let (Exit::Return(_), Some(address)) = (&block.exit, return_address) {
            note(address);
        }
    }
    let mut live = vec![Vec::new(); function.blocks.len()];
    for (temp, mut pending) in numbered::<Temp, _>(users) {
        while let Some(id) = pending.pop() {
            if id != homes[temp] && live[id].last() != Some(&temp) {
                live[id].push(temp);
                pending.extend(&flow.predecessors[id]);
            }
        }
    }
    live
}
