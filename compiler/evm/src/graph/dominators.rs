//! The shape of a function's control flow: order, dominators and loops.
//!
//! Source code is structured and no pass jumps into a loop, so every loop has a single header.

use super::{BlockId, ENTRY, Function};
use smallvec::SmallVec;

const UNREACHED: usize = usize::MAX;

pub struct Flow {
    /// The reachable blocks. Each comes after its predecessors, back edges aside, and is directly
    /// followed by all that it dominates.
    pub order: Vec<BlockId>,
    pub predecessors: Vec<SmallVec<[BlockId; 2]>>,
    /// The immediate dominator of each block. The entry has itself.
    pub dominator: Vec<BlockId>,
    /// For a loop header, the blocks of its loop. For other blocks, nothing.
    pub loops: Vec<Vec<BlockId>>,
    /// How many loops each block is in.
    pub depth: Vec<usize>,
    /// The header of the smallest loop that each block is in.
    pub innermost: Vec<Option<BlockId>>,
    /// Positions in reverse postorder.
    rank: Vec<usize>,
}

impl Flow {
    pub fn of(function: &Function) -> Flow {
        let count = function.blocks.len();
        let mut flow = Flow {
            order: Flow::reverse_postorder(function),
            predecessors: vec![SmallVec::new(); count],
            dominator: vec![ENTRY; count],
            loops: vec![Vec::new(); count],
            depth: vec![0; count],
            innermost: vec![None; count],
            rank: vec![UNREACHED; count],
        };
        for (rank, &block) in flow.order.iter().enumerate() {
            flow.rank[block] = rank;
            for &successor in function.blocks[block].exit.successors() {
                flow.predecessors[successor].push(block);
            }
        }
        flow.find_dominators();
        flow.find_loops();
        flow
    }

    pub fn reverse_postorder(function: &Function) -> Vec<BlockId> {
        let mut seen = vec![false; function.blocks.len()];
        let mut order = Vec::with_capacity(seen.len());
        let mut path = Vec::with_capacity(seen.len());
        path.push((ENTRY, 0));
        while let Some((block, visited)) = path.pop() {
            let successors = function.blocks[block].exit.successors();
            if visited == successors.len() {
                order.push(block);
                continue;
            }
            path.push((block, visited + 1));
            let next = successors[successors.len() - 1 - visited];
            if !std::mem::replace(&mut seen[next], true) {
                path.push((next, 0));
            }
        }
        order.reverse();
        order
    }

    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.rank[to] <= self.rank[from]
    }

    pub fn is_header(&self, block: BlockId) -> bool {
        !self.loops[block].is_empty()
    }

    /// The predecessors that come before `block`.
    pub fn entries(&self, block: BlockId) -> impl DoubleEndedIterator<Item = BlockId> {
        let all = self.predecessors[block].iter().copied();
        all.filter(move |&from| !self.is_back_edge(from, block))
    }

    /// The last block that dominates both.
    pub fn common_dominator(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            if self.rank[a] > self.rank[b] {
                a = self.dominator[a];
            } else {
                b = self.dominator[b];
            }
        }
        a
    }

    fn find_dominators(&mut self) {
        let mut children = vec![SmallVec::<[BlockId; 3]>::new(); self.rank.len()];
        for block in std::mem::take(&mut self.order).into_iter().skip(1) {
            let entries = self.entries(block).rev();
            let common = entries.reduce(|a, b| self.common_dominator(a, b));
            self.dominator[block] = common.expect("a reachable block has a way in");
            children[self.dominator[block]].push(block);
        }
        self.order.reserve(self.rank.len());
        let mut pending = vec![ENTRY];
        while let Some(block) = pending.pop() {
            self.order.push(block);
            pending.extend(children[block].iter().rev());
        }
    }

    fn find_loops(&mut self) {
        for &header in &self.order {
            let all = self.predecessors[header].iter().copied();
            let mut pending: Vec<BlockId> = all
                .filter(|&from| self.is_back_edge(from, header))
                .collect();
            while let Some(block) = pending.pop() {
                if self.innermost[block].replace(header) != Some(header) {
                    self.loops[header].push(block);
                    self.depth[block] += 1;
                    if block != header {
                        pending.extend(&self.predecessors[block]);
                    }
                }
            }
        }
    }
}

/// Tracks how far to unwind a log so that it holds only what a block's dominators added.
#[derive(Default)]
pub struct Scopes(Vec<(BlockId, usize)>);

impl Scopes {
    /// Call it for each block in [`Flow::order`], with the log's length. Gives the length to keep.
    pub fn enter(&mut self, flow: &Flow, block: BlockId, mut length: usize) -> usize {
        while let Some((_, before)) = self.0.pop_if(|(open, _)| *open != flow.dominator[block]) {
            length = before;
        }
        self.0.push((block, length));
        length
    }
}
