//! The passes on loops.

mod induction;
mod invariants;
mod unroll;

pub use induction::reduce_strength;
pub use invariants::move_invariants;
pub use unroll::unroll;

use crate::graph::{BlockId, Flow, Function};

/// A natural loop with one way in.
struct Loop {
    header: BlockId,
    /// The block that jumps into it.
    preheader: BlockId,
    /// The blocks that jump back.
    latches: Vec<BlockId>,
    /// Each comes after those that dominate it.
    blocks: Vec<BlockId>,
    /// The same, in ascending order.
    members: Vec<BlockId>,
}

impl Loop {
    /// Each comes before those inside it.
    fn all(function: &Function, flow: &Flow) -> Vec<Loop> {
        let mut positions = vec![0; function.blocks.len()];
        for (position, &id) in flow.order.iter().enumerate() {
            positions[id] = position;
        }
        let headers = flow.order.iter().filter(|&&id| flow.is_header(id));
        let loops = headers.filter_map(|&header| {
            let (latches, entries): (Vec<_>, Vec<_>) = (flow.predecessors[header].iter())
                .partition(|&&from| flow.is_back_edge(from, header));
            let [preheader] = entries[..] else {
                return None;
            };
            let (mut blocks, mut members) =
                (flow.loops[header].clone(), flow.loops[header].clone());
            blocks.sort_unstable_by_key(|&id| positions[id]);
            members.sort_unstable();
            Some(Loop {
                header,
                preheader,
                latches,
                blocks,
                members,
            })
        });
        loops.collect()
    }

    fn contains(&self, block: BlockId) -> bool {
        self.members.binary_search(&block).is_ok()
    }

    /// Whether no turn can end without passing `block`.
    fn always_runs(&self, block: BlockId, flow: &Flow) -> bool {
        let mut latches = self.latches.iter();
        latches.all(|&latch| flow.common_dominator(block, latch) == block)
    }
}
