//! Static branch prediction, after Wu and Larus: estimates how often each block runs in a call.

use super::calls::Calls;
use crate::graph::{
    Block, BlockId, ENTRY, Exit, Flow, Function, FunctionId, MAIN, Module, Op, Value,
};
use crate::opcode::Opcode;
use prisma_fork::Costs;
use std::ops::Index;

/// The turns of a loop, and the depth of a recursion. A low guess risks fewer bytes.
const TURNS: f32 = 3.0;

/// Deeper loops tend to be shorter.
const MOST: f32 = 64.0;

/// Views are free, except to other contracts.
const VIEW: f32 = 1.0 / 32.0;

/// By function and block. Each entry counts as if all calls went to it.
pub struct Frequencies(Vec<Vec<f32>>);

/// What so many bytes of code, and so much gas in each call, cost over a contract's life.
pub fn weigh(costs: Costs, bytes: f32, gas: f32) -> f32 {
    bytes * costs.deployed_byte() as f32 + gas * costs.calls as f32
}

impl Frequencies {
    pub fn of(module: &Module, calls: &Calls) -> Frequencies {
        let mut all = vec![Vec::new(); module.functions.len()];
        let mut entered = vec![0.0_f32; all.len()];
        entered[MAIN] = 1.0;
        for &id in &calls.top_down {
            let function = &module.functions[id];
            let depth = if calls.summaries[id].recursive {
                TURNS
            } else {
                1.0
            };
            all[id] = Predictor::new(function, calls).run(depth * entered[id]);
            for (block, frequency) in function.blocks.iter().zip(&all[id]) {
                for instruction in &block.instructions {
                    if let Op::Call(callee) = instruction.op {
                        // Its calls may well belong to different entries.
                        entered[callee] = frequency.max(entered[callee]);
                    }
                }
            }
        }
        Frequencies(all)
    }
}

impl Index<FunctionId> for Frequencies {
    type Output = [f32];

    fn index(&self, id: FunctionId) -> &[f32] {
        &self.0[id]
    }
}

struct Predictor<'a> {
    function: &'a Function,
    flow: Flow,
    /// By block: whether every way from it reverts, and whether some way changes the state.
    doomed: Vec<bool>,
    transacts: Vec<bool>,
    selector: Option<Value>,
}

impl<'a> Predictor<'a> {
    fn new(function: &'a Function, calls: &Calls) -> Predictor<'a> {
        let (flow, count) = (Flow::of(function), function.blocks.len());
        let (mut doomed, mut transacts) = (vec![false; count], vec![false; count]);
        for &id in flow.order.iter().rev() {
            let block = &function.blocks[id];
            let next = block.exit.successors();
            doomed[id] = match block.exit {
                Exit::Return(_) | Exit::Halt(Opcode::Return | Opcode::Stop, _) => false,
                _ => next.iter().all(|&to| doomed[to]),
            };
            transacts[id] = next.iter().any(|&to| transacts[to])
                || (block.instructions.iter()).any(|it| calls.access(it.op).writes != 0);
        }
        Predictor {
            function,
            flow,
            doomed,
            transacts,
            selector: function.blocks.iter().find_map(selector_in),
        }
    }

    fn run(&self, entered: f32) -> Vec<f32> {
        let (flow, count) = (&self.flow, self.function.blocks.len());
        let mut exits = vec![0.0; count];
        for &id in &flow.order {
            if let (Some(header), Some(_)) = (flow.innermost[id], self.way_out(id)) {
                exits[header] += 1.0;
            }
        }
        // What reaches a block from before it. For a header, that leaves out its loop.
        let (mut arriving, mut frequencies) = (vec![0.0_f32; count], vec![0.0_f32; count]);
        arriving[ENTRY] = entered;
        for &id in &flow.order {
            if flow.entries(id).nth(1).is_some() {
                arriving[id] = arriving[id].min(frequencies[flow.dominator[id]]);
            }
            let turns = if flow.is_header(id) { TURNS } else { 1.0 };
            let here = MOST.min(turns * arriving[id]);
            frequencies[id] = here;
            let shares = match (flow.innermost[id], self.way_out(id)) {
                (Some(header), Some(side)) => {
                    let mut shares = [here; 2];
                    shares[side] = arriving[header] / exits[header];
                    shares
                }
                _ => self.shares(id, here),
            };
            for (&to, share) in self.function.blocks[id]
                .exit
                .successors()
                .iter()
                .zip(shares)
            {
                if !flow.is_back_edge(id, to) && !self.doomed[to] {
                    arriving[to] += share;
                }
            }
        }
        frequencies
    }

    /// The side of a block's branch that leaves its loop, and not to revert.
    fn way_out(&self, id: BlockId) -> Option<usize> {
        let mut next = self.function.blocks[id].exit.successors().iter();
        next.position(|&to| self.flow.depth[to] < self.flow.depth[id] && !self.doomed[to])
    }

    /// Whether a block only calls a function where the `other` does nothing, as to make room.
    fn is_detour(&self, id: BlockId, other: BlockId) -> bool {
        let [block, other] = [id, other].map(|it| &self.function.blocks[it]);
        matches!(&block.instructions[..], [only] if matches!(only.op, Op::Call(_)))
            && other.instructions.is_empty()
            && block.exit.successors() == other.exit.successors()
    }

    /// How often each successor follows. In a chain of comparisons, that sums to more than `here`.
    fn shares(&self, id: BlockId, here: f32) -> [f32; 2] {
        let block = &self.function.blocks[id];
        let Exit::Branch(condition, targets) = block.exit else {
            return [here; 2];
        };
        match block.definition(condition) {
            _ if targets.iter().any(|&to| self.doomed[to]) => [here; 2],
            Some(test) if test.operands.first() == self.selector.as_ref() => targets.map(|to| {
                let is_view = self.transacts[ENTRY] && !self.transacts[to];
                if is_view { here.min(VIEW) } else { here }
            }),
            _ if self.is_detour(targets[0], targets[1]) => [0.1 * here, 0.9 * here],
            _ if self.is_detour(targets[1], targets[0]) => [0.9 * here, 0.1 * here],
            Some(test) if test.op == Op::Evm(Opcode::Eq) => [0.3 * here, 0.8 * here],
            _ => [0.5 * here; 2],
        }
    }
}

/// The first four bytes of the calldata, if a block takes them.
fn selector_in(block: &Block) -> Option<Value> {
    block.instructions.iter().find_map(|shift| {
        let is_shift = shift.op == Op::Evm(Opcode::Shr) && shift.operands[0] == 224.into();
        let load = block.definition(is_shift.then(|| shift.operands[1])?)?;
        (load.op == Op::Evm(Opcode::CallDataLoad) && load.operands[0] == Value::ZERO)
            .then(|| Value::Temp(shift.results[0]))
    })
}
