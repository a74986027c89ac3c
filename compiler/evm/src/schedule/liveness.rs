//! Liveness analysis: which temporaries are still needed when a block starts.

use crate::graph::{BlockId, ENTRY, Exit, Flow, Function, Temp, numbered};

/// For each block, in ascending order and without its own parameters.
pub fn live_in(function: &Function, flow: &Flow, return_address: Option<Temp>) -> Vec<Vec<Temp>> {
    let mut homes = vec![ENTRY; function.limits.len()];
    let mut users: Vec<Vec<BlockId>> = vec![Vec::new(); homes.len()];
    for &id in &flow.order {
        let block = &function.blocks[id];
        let results = block.instructions.iter().flat_map(|each| &each.results);
        for &temp in block.parameters.iter().chain(results) {
            homes[temp] = id;
        }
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
