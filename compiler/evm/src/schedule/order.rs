//! The order in which blocks are scheduled.

use crate::graph::{BlockId, ENTRY, Flow, Function};
use std::collections::BinaryHeap;

/// Each block comes after the ways into it. A loop stays together, and of two ways the busier
/// comes first, so that it decides the stack where they join.
pub fn of(function: &Function, flow: &Flow, frequencies: &[f32]) -> Vec<BlockId> {
    let mut waiting: Vec<usize> = function
        .block_ids()
        .map(|id| flow.entries(id).count())
        .collect();
    let mut order = Vec::with_capacity(flow.order.len());
    let mut ready = BinaryHeap::from([(0, 0, false, ENTRY)]);
    while let Some((.., id)) = ready.pop() {
        order.push(id);
        let next = function.blocks[id].exit.successors();
        let rank = |to: BlockId| {
            (
                !function.blocks[to].instructions.is_empty(),
                frequencies[to],
            )
        };
        let second_leads = matches!(*next, [a, b] if rank(b) > rank(a));
        for (side, &to) in next.iter().enumerate() {
            if !flow.is_back_edge(id, to) {
                waiting[to] -= 1;
                if waiting[to] == 0 {
                    let depth = flow.depth[to] - usize::from(flow.is_header(to));
                    ready.push((depth, order.len(), side == usize::from(second_leads), to));
                }
            }
        }
    }
    order
}
