//! Stack scheduling: puts temporaries on the stack: from the graph to assembly.
//!
//! A value that turns out to be beyond the stack's reach gets a word of memory instead, and the
//! function is scheduled again. So no function is too large.

mod emit;
mod joins;
mod order;
mod reasons;
mod search;
mod shuffle;
mod stack;
mod trees;

use super::assemble::{Assembly, Chunk, Item, Items, Label, reverts};
use super::graph::{
    BlockId, ENTRY, Exit, Flow, Function, FunctionId, Instruction, MAIN, Module, Temp, live_in,
};
use super::optimise::{Calls, Frequencies};
use joins::Join;
use prisma_fork::Costs;
use prisma_ir::{DebugLoc, Pass};
use stack::Stack;
use trees::Trees;

/// The search tries about so many instructions in a module: within these bounds for each of its own.
const SEARCHED: usize = 16_000;
const EFFORTS: [usize; 2] = [2, 48];

pub fn schedule(mut module: Module) -> Assembly {
    let calls = Calls::of(&module);
    let frequencies = Frequencies::of(&module, &calls);
    let sizes = calls
        .top_down
        .iter()
        .map(|&id| module.functions[id].instructions().count());
    let effort = (SEARCHED / (1 + sizes.sum::<usize>())).clamp(EFFORTS[0], EFFORTS[1]);
    // Each function's label is its number.
    let mut chunks = vec![Chunk::default(); module.functions.len()];
    let reverts = reverts::add(&module.reverts, &mut chunks, &mut module.data);
    let lone = reasons::lone_checks(&module, &calls).into_iter();
    let take_text = |(is_lone, &label): (bool, &Label)| match is_lone {
        true => reverts::take_text(&mut chunks[label]),
        false => Vec::new(),
    };
    let texts: Vec<Vec<Item>> = lone.zip(&reverts).map(take_text).collect();
    let start = |function: &Function| {
        let first = function.instructions().next();
        first.map(|it| it.loc.clone()).unwrap_or_default()
    };
    let starts: Vec<DebugLoc> = module.functions.iter().map(start).collect();
    let mut heap = module.scratch;
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        let return_address = (id != MAIN).then(|| function.temp(Default::default()));
        let (function, flow) = (&*function, Flow::of(function));
        let plan = Plan {
            id,
            function,
            calls: &calls,
            starts: &starts,
            reverts: &reverts,
            texts: &texts,
            return_address,
            live_in: live_in(function, &flow, return_address),
            trees: Trees::of(function, &calls),
            order: order::of(function, &flow, &frequencies[id]),
            frequencies: &frequencies[id],
            costs: module.costs,
            flow,
            first_label: chunks.len(),
        };
        let mut spilled = vec![false; function.limits.len()];
        let (mut scheduler, cost) = loop {
            let mut scheduler = Scheduler::new(&plan, &spilled, heap);
            let cost = scheduler.search(0);
            if !scheduler.stack.is_spoilt() {
                break (scheduler, cost);
            }
            spilled = scheduler.stack.spilled;
        };
        if module.passes.contains(Pass::StackSearch) {
            let mut other = Scheduler::new(&plan, &spilled, heap);
            if other.search(effort) < cost {
                scheduler = other;
            }
        }
        heap = scheduler.memory_end;
        chunks[id] = Chunk::jump(plan.first_label, function.blocks[ENTRY].loc());
        chunks.extend(scheduler.chunks);
        chunks[plan.first_label].name = Some(function.name.clone());
    }
    let has_spills = heap > module.scratch.max(reverts::HEADER);
    if !has_spills && reasons::find_clean_memory(&module, &calls) {
        reverts
            .iter()
            .for_each(|&label| reverts::omit_clearing(&mut chunks[label]));
    }
    Assembly {
        chunks,
        data: module.data,
        table: module.table,
        immutables: module.immutables,
        heap,
    }
}

/// What stays the same between attempts at a function.
struct Plan<'a> {
    id: FunctionId,
    function: &'a Function,
    calls: &'a Calls,
    /// By function: where its first instruction comes from.
    starts: &'a [DebugLoc],
    reverts: &'a [Label],
    /// By revert: what its only check pushes for it, and leaves on the stack if it passes.
    texts: &'a [Vec<Item>],
    /// A caller puts it beneath the arguments, so that the callee can use them up.
    return_address: Option<Temp>,
    flow: Flow,
    /// That in which the blocks are scheduled.
    order: Vec<BlockId>,
    frequencies: &'a [f32],
    costs: Costs,
    live_in: Vec<Vec<Temp>>,
    trees: Trees<'a>,
    /// That of the first block. The others follow.
    first_label: Label,
}

struct Scheduler<'a> {
    plan: &'a Plan<'a>,
    stack: Stack,
    /// One for each block, then one for each place that a call returns to.
    chunks: Vec<Chunk>,
    /// The chunk that is being written.
    current: usize,
    /// What it has so far, before the code that the stack still holds.
    items: Items,
    /// The position of that code.
    loc: DebugLoc,
    /// See [`Plan::must_balance`].
    must_balance: bool,
    /// The stack that each block starts with, once one way into it has been scheduled.
    joins: Vec<Option<Join>>,
    is_done: Vec<bool>,
    /// The earlier state of each block that an attempt has changed.
    undo: Vec<(BlockId, Option<Join>, bool)>,
    /// The statements of the current block that wait until they are needed.
    deferred: Vec<&'a Instruction>,
    /// The values of the current block that have been taken out of their trees.
    advanced: Vec<Temp>,
    /// The spilled values that are live in the current block.
    in_memory: Vec<Temp>,
    memory_end: usize,
}

impl<'a> Scheduler<'a> {
    fn new(plan: &'a Plan<'a>, spilled: &[bool], memory: usize) -> Scheduler<'a> {
        let (addresses, memory_end) = plan.addresses(spilled, memory);
        let count = plan.function.blocks.len();
        Scheduler {
            plan,
            stack: Stack::new(spilled.to_vec(), addresses),
            chunks: vec![Chunk::default(); count],
            current: 0,
            items: Items::default(),
            loc: DebugLoc::UNKNOWN,
            must_balance: false,
            joins: vec![None; count],
            is_done: vec![false; count],
            undo: Vec::new(),
            deferred: Vec::new(),
            advanced: Vec::new(),
            in_memory: Vec::new(),
            memory_end,
        }
    }
}

impl Plan<'_> {
    /// In instructions, with its exit.
    fn size(&self, id: BlockId) -> usize {
        self.function.blocks[id].instructions.len() + 1
    }

    /// Whether what a block leaves on the stack has to be removed sooner or later.
    fn must_balance(&self, id: BlockId) -> bool {
        self.id != MAIN || self.flow.depth[id] > 0
    }

    fn only_jumps_on(&self, id: BlockId) -> bool {
        let block = &self.function.blocks[id];
        let Exit::Jump(target, _) = block.exit else {
            return false;
        };
        block.instructions.is_empty() && !self.flow.is_header(target)
    }

    /// Gives each spilled value a word after those of the values that dominate it, as only they
    /// can be live when it is defined. Also gives the end of the last.
    fn addresses(&self, spilled: &[bool], start: usize) -> (Vec<usize>, usize) {
        let mut addresses = vec![0; spilled.len()];
        let mut ends = vec![start; self.function.blocks.len()];
        for &id in &self.flow.order {
            let block = &self.function.blocks[id];
            let results = block.instructions.iter().flat_map(|each| &each.results);
            let given = self.return_address.iter().filter(|_| id == ENTRY);
            ends[id] = ends[self.flow.dominator[id]];
            for &temp in block.parameters.iter().chain(given).chain(results) {
                if spilled[temp] {
                    addresses[temp] = ends[id];
                    ends[id] += 32;
                }
            }
        }
        (addresses, ends.into_iter().max().unwrap_or(start))
    }
}
