//! Code hoisting to the common dominator: computes once, in the dispatcher, what several entries
//! would each compute: the phase, an immutable, the first argument. They then copy it from the
//! stack.
//!
//! An entry may pay a few gas for what only others need, but never for a load from storage.

use super::calls::{Access, Calls};
use super::size::{op_size, operand_size};
use crate::graph::{
    BlockId, ENTRY, Exit, Flow, Function, Instruction, MAIN, Module, Op, Replacements, Temp, Value,
};
use crate::opcode::{Effect, Opcode};
use alloy_primitives::U256;
use prisma_ir::DebugLoc;

/// More would bury each other on the stack.
const MAX_HOISTED: usize = 9;

/// An instruction that can run anywhere after the start of the block `limit`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Movable<'a> {
    op: Op,
    operands: &'a [Value],
    limit: BlockId,
}

/// Equal instructions, and the block at whose end one can stand for all.
struct Group {
    instruction: Instruction,
    results: Vec<Temp>,
    locs: Vec<DebugLoc>,
    place: BlockId,
}

struct Hoister<'a> {
    calls: &'a Calls,
    flow: Flow,
    /// By block: the regions of storage that may have been written at its start, and whether
    /// anything at all may have been at its end.
    written: Vec<(u128, bool)>,
    /// By block: those of the first slots that every call which succeeds loads after its end.
    needed: Vec<u64>,
    hoisted: Vec<Temp>,
}

pub fn hoist(module: &mut Module) {
    let calls = Calls::of(module);
    let mut hoister = Hoister::new(&module.functions[MAIN], &calls);
    while hoister.hoisted.len() < MAX_HOISTED
        && let Some(group) = hoister.best(module)
    {
        let temp = group.apply(&mut module.functions[MAIN]);
        hoister.hoisted.push(temp);
        module.applied.insert("hoist");
    }
}

impl<'a> Hoister<'a> {
    fn new(main: &Function, calls: &'a Calls) -> Hoister<'a> {
        let (flow, count) = (Flow::of(main), main.blocks.len());
        let ops = |id: BlockId| main.blocks[id].instructions.iter().map(|each| each.op);
        let stores = |id: BlockId| ops(id).fold(0, |all, op| all | calls.access(op).writes);
        let mut written = vec![(0, false); count];
        for &id in &flow.order {
            let earlier = flow.entries(id).chain(flow.loops[id].iter().copied());
            let writes = |id| ops(id).any(|op| calls.effect(op) == Effect::Writes);
            written[id] = earlier.fold((0, writes(id)), |(regions, any), from| {
                (
                    regions | written[from].0 | stores(from),
                    any || written[from].1 || writes(from),
                )
            });
        }
        let (mut needed, mut loaded) = (vec![0; count], vec![u64::MAX; count]);
        for &id in flow.order.iter().rev() {
            let block = &main.blocks[id];
            needed[id] = match &block.exit {
                Exit::Halt(opcode, _) if *opcode != Opcode::Revert => 0,
                exit => exit
                    .successors()
                    .iter()
                    .fold(u64::MAX, |all, &to| all & loaded[to]),
            };
            loaded[id] = block
                .instructions
                .iter()
                .fold(needed[id], |all, it| all | slot_bit(it));
        }
        Hoister {
            calls,
            flow,
            written,
            needed,
            hoisted: Vec::new(),
        }
    }

    /// Loads come first, as what is computed from them saves more than they do.
    fn best(&self, module: &Module) -> Option<Group> {
        let main = &module.functions[MAIN];
        let uses = main.use_counts();
        let rated = self.groups(main).into_iter().filter_map(|group| {
            let (bytes, gas) = price(&group.instruction, module);
            let copies = group
                .results
                .iter()
                .filter(|&&temp| uses[temp] == 1)
                .count();
            let saved = ((group.results.len() - 1) * bytes).checked_sub(copies)?;
            let gain = (saved * module.costs.gas_per_byte()).checked_sub(gas)?;
            Some(((slot_bit(&group.instruction) != 0, gain), group))
        });
        rated.max_by_key(|(gain, _)| *gain).map(|(_, group)| group)
    }

    fn groups(&self, main: &Function) -> Vec<Group> {
        let (mut groups, mut numbers) = (Vec::<Group>::new(), rustc_hash::FxHashMap::default());
        for &id in self
            .flow
            .order
            .iter()
            .filter(|&&id| self.flow.depth[id] == 0)
        {
            let mut written = self.written[id].0;
            for instruction in &main.blocks[id].instructions {
                if let Some(movable) = self.movable(instruction, id, written) {
                    let number = *numbers.entry(movable).or_insert(groups.len());
                    if number == groups.len() {
                        groups.push(Group {
                            instruction: instruction.clone(),
                            results: Vec::new(),
                            locs: Vec::new(),
                            place: id,
                        });
                    }
                    let group = &mut groups[number];
                    group.place = self.flow.common_dominator(group.place, id);
                    group.results.push(instruction.results[0]);
                    group.locs.push(instruction.loc.clone());
                }
                written |= self.calls.access(instruction.op).writes;
            }
        }
        groups.retain(|group| {
            let (place, block) = (group.place, &main.blocks[group.place]);
            let is_there = |each: &Instruction| each.results.first() == group.results.first();
            // Scratch space may be in use once anything has been written.
            let may_spoil =
                self.calls.effect(group.instruction.op) == Effect::Scratch && self.written[place].1;
            group.results.len() > 1
                && self.flow.depth[place] == 0
                && !may_spoil
                && !block.instructions.iter().any(is_there)
        });
        groups
    }

    fn movable<'i>(
        &self,
        instruction: &'i Instruction,
        id: BlockId,
        written: u128,
    ) -> Option<Movable<'i>> {
        let Instruction {
            op,
            operands,
            results,
            ..
        } = instruction;
        let is_at_hand = |value: &Value| value.temp().is_none_or(|it| self.hoisted.contains(&it));
        let (mut limit, bit) = (ENTRY, slot_bit(instruction));
        match op {
            _ if results.len() != 1 || !operands.iter().all(is_at_hand) => return None,
            Op::Load(cell) if bit != 0 && written & Access::bit(cell.region) == 0 => {
                limit = id;
                while limit != ENTRY && self.needed[self.flow.dominator[limit]] & bit != 0 {
                    limit = self.flow.dominator[limit];
                }
            }
            _ if matches!(self.calls.effect(*op), Effect::Pure | Effect::Scratch) => {}
            _ => return None,
        }
        Some(Movable {
            op: *op,
            operands,
            limit,
        })
    }
}

impl Group {
    fn apply(mut self, main: &mut Function) -> Temp {
        let (temp, mut replacements) = (main.temp(U256::MAX), Replacements::default());
        for &result in &self.results {
            replacements.insert(result, Value::Temp(temp));
        }
        let is_replaced =
            |result: &Temp| replacements.resolve(Value::Temp(*result)) == Value::Temp(temp);
        for block in &mut main.blocks {
            block
                .instructions
                .retain(|each| !each.results.iter().any(is_replaced));
        }
        main.substitute(&replacements);
        self.instruction.results[0] = temp;
        let here = &main.blocks[self.place].exit_loc;
        self.instruction.loc = DebugLoc::merged(self.locs.iter().chain([here]));
        main.blocks[self.place].instructions.push(self.instruction);
        temp
    }
}

/// For a load from one of the first slots, its bit.
fn slot_bit(instruction: &Instruction) -> u64 {
    match (instruction.op, instruction.first_slot()) {
        (Op::Load(_), Some((_, bit))) => bit,
        _ => 0,
    }
}

/// An instruction's bytes, and the gas that it takes from an entry which does not need it.
fn price(instruction: &Instruction, module: &Module) -> (usize, usize) {
    let Instruction { op, operands, .. } = instruction;
    let pushes = operands.iter().map(|it| operand_size(it, module.costs));
    let bytes = op_size(*op) + pushes.sum::<usize>();
    let gas = match *op {
        Op::Load(_) => return (bytes, 0),
        Op::Call(callee) => match module.functions[callee].instructions().count() {
            // It is inlined once all calls are one.
            1 => 3,
            count => 30 * count,
        },
        Op::Hash | Op::LoadCode => 50,
        _ => 3,
    };
    (bytes, gas + 3 * operands.len())
}
