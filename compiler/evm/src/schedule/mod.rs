//! Stack scheduling: puts temporaries on the stack: from the graph to assembly.
//!
//! A value that turns out to be beyond the stack's reach gets a word of memory instead, and the
//! function is scheduled again. So no function is too large.

mod emit;
mod joins;
mod liveness;
mod reasons;
mod shuffle;
mod stack;
mod trees;

use super::assemble::{Assembly, Chunk, Item, Items, Label, reverts};
use super::graph::{BlockId, ENTRY, Exit, Flow, Function, FunctionId, MAIN, Module, Temp};
use super::optimise::Calls;
use joins::Join;
use prisma_ir::DebugLoc;
use stack::Stack;
use trees::Trees;

pub fn schedule(mut module: Module) -> Assembly {
    let calls = Calls::of(&module);
    // Each function's label is its number.
    let mut chunks = vec![Chunk::default(); module.functions.len()];
    let reverts = reverts::add(&module.reverts, &mut chunks, &mut module.data);
    let lone = reasons::lone_checks(&module, &calls).into_iter();
    let take_text = |(is_lone, &label): (bool, &Label)| match is_lone {
        true => reverts::take_text(&mut chunks[label]),
        false => Vec::new(),
    };
    let texts: Vec<Vec<Item>> = lone.zip(&reverts).map(take_text).collect();
    let mut heap = module.scratch;
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        let return_address = (id != MAIN).then(|| function.temp(Default::default()));
        let (function, flow) = (&*function, Flow::of(function));
        let plan = Plan {
            id,
            function,
            calls: &calls,
            reverts: &reverts,
            texts: &texts,
            return_address,
            live_in: liveness::live_in(function, &flow, return_address),
            trees: Trees::of(function, &calls),
            flow,
            first_label: chunks.len(),
        };
        let mut spilled = vec![false; function.limits.len()];
        let scheduler = loop {
            let scheduler = Scheduler::run(&plan, &spilled, heap);
            if !scheduler.stack.spoilt {
                break scheduler;
            }
            spilled = scheduler.stack.spilled;
        };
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
    reverts: &'a [Label],
    /// By revert: what its only check pushes for it, and leaves on the stack if it passes.
    texts: &'a [Vec<Item>],
    /// A caller puts it beneath the arguments, so that the callee can use them up.
    return_address: Option<Temp>,
    flow: Flow,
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
    /// Whether what is left on the stack has to be removed sooner or later.
    must_balance: bool,
    /// The stack that each block starts with, once one way into it has been scheduled.
    joins: Vec<Option<Join>>,
    /// The spilled values that are live in the current block.
    in_memory: Vec<Temp>,
    memory_end: usize,
}

impl<'a> Scheduler<'a> {
    fn run(plan: &'a Plan<'a>, spilled: &[bool], memory: usize) -> Scheduler<'a> {
        let (addresses, memory_end) = plan.addresses(spilled, memory);
        let count = plan.function.blocks.len();
        let mut scheduler = Scheduler {
            plan,
            stack: Stack::new(spilled.to_vec(), addresses),
            chunks: vec![Chunk::default(); count],
            current: 0,
            items: Items::default(),
            loc: DebugLoc::UNKNOWN,
            must_balance: false,
            joins: vec![None; count],
            in_memory: Vec::new(),
            memory_end,
        };
        let mut is_done = vec![false; count];
        for &id in &plan.flow.order {
            if is_done[id] {
                continue;
            }
            scheduler.block(id);
            // A way round some code then decides the stack after it, and needs no code itself.
            if let Exit::Branch(_, targets) = plan.function.blocks[id].exit {
                for target in targets
                    .into_iter()
                    .filter(|&target| plan.only_jumps_on(target))
                {
                    scheduler.block(target);
                    is_done[target] = true;
                }
            }
        }
        scheduler
    }
}

impl Plan<'_> {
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
