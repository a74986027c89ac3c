//! What stays cached where control flow meets: after branches, and round loops.

use super::{Access, Cached, Forwarder, MAX_SLOTS};
use crate::graph::{BlockId, Instruction, Op, Temp, Value};
use prisma_ir::{DebugLoc, ones};
use std::collections::BTreeSet;
use std::mem::take;

impl Forwarder<'_> {
    /// Loads before a loop what each turn starts by loading, if that can then stay cached.
    pub(super) fn load_ahead(&mut self, header: BlockId) {
        let [from] = self.flow.entries(header).collect::<Vec<_>>()[..] else {
            return;
        };
        let block = &self.function.blocks[header];
        let results = block.instructions.iter().flat_map(|each| &each.results);
        let local: BTreeSet<Temp> = results.chain(&block.parameters).copied().collect();
        let loads = block.instructions.iter().filter_map(|each| match each.op {
            Op::Load(cell) => Some((
                self.replacements.resolve(each.operands[0]),
                cell,
                each.loc.clone(),
            )),
            _ => None,
        });
        let fixed = loads.filter(|(slot, ..)| slot.temp().is_none_or(|it| !local.contains(&it)));
        let mut cache = take(&mut self.at_end[from]);
        for (slot, cell, loc) in fixed.take(MAX_SLOTS).collect::<Vec<_>>() {
            let wanted = Cached::new(slot, cell, Value::ZERO);
            if cache.len() < MAX_SLOTS && self.fate_in_loop(header, &wanted).is_some() {
                let result = self.function.temp(ones(cell.bits));
                let load = Instruction::new(Op::Load(cell), &[slot], &[result], &loc);
                self.load(from, &mut cache, cell, load);
            }
        }
        self.at_end[from] = cache;
    }

    /// What all ways into a block have cached. A store stays pending only if it is on all of them.
    pub(super) fn join(&mut self, id: BlockId) -> Vec<Cached> {
        let entries: Vec<BlockId> = self.flow.entries(id).collect();
        let first = entries
            .first()
            .map_or(Vec::new(), |&from| self.at_end[from].clone());
        if self.flow.predecessors[id].len() < 2 {
            return first;
        }
        let mut cache = Vec::new();
        for mut joined in first {
            let find = |&from: &BlockId| {
                let mut cached = self.at_end[from].iter().copied();
                cached.find(|other| other.is(joined.slot, joined.cell))
            };
            let all: Option<Vec<Cached>> = entries.iter().map(find).collect();
            let (Some(all), Some(fate)) = (all, self.fate_in_loop(id, &joined)) else {
                continue;
            };
            let varies = fate == Fate::Stored || all.iter().any(|each| each.word != joined.word);
            if varies {
                let parameter = self.function.temp(ones(joined.cell.bits));
                self.function.blocks[id].parameters.push(parameter);
                joined.word = Value::Temp(parameter);
                for (&from, each) in entries.iter().zip(&all) {
                    self.function.blocks[from]
                        .exit
                        .arguments_mut()
                        .push(each.word);
                }
            }
            let everywhere = fate != Fate::Seen && all.iter().all(|each| each.pending.is_some());
            let several = all.iter().any(|each| each.pending != joined.pending);
            let carried = fate == Fate::Stored && self.surely_stores(id, &entries);
            if carried || everywhere && several {
                all.iter()
                    .flat_map(|each| each.pending)
                    .for_each(|store| self.moved[store] = true);
                let last = all
                    .iter()
                    .flat_map(|each| each.pending)
                    .map(|store| &self.locs[store]);
                let loc = match self.store_in_loop(id, &joined) {
                    Some(store) => store.loc.clone(),
                    None => DebugLoc::merged(last),
                };
                joined.pending = self.new_store(true, loc);
            } else if !everywhere {
                joined.pending = None;
            }
            self.at_header[id].push((joined, varies));
            cache.push(joined);
        }
        for from in entries {
            let mut theirs = take(&mut self.at_end[from]);
            self.flush(from, &mut theirs, |_, it| !is_pending(&cache, it));
        }
        cache
    }

    /// Whether anything is stored on every way through a loop. If not, one store after the loop
    /// would make a static call fail that changes nothing.
    fn surely_stores(&self, header: BlockId, entries: &[BlockId]) -> bool {
        let has_stored = |&from: &BlockId| self.at_end[from].iter().any(|it| it.pending.is_some());
        let mut first = self.function.blocks[header].instructions.iter();
        entries.iter().all(has_stored) || first.any(|each| matches!(each.op, Op::Store(_)))
    }

    fn store_in_loop(&self, header: BlockId, cached: &Cached) -> Option<&Instruction> {
        let blocks = self.flow.loops[header].iter();
        let mut instructions = blocks.flat_map(|&id| &self.function.blocks[id].instructions);
        instructions.find(|each| matches!(each.op, Op::Store(cell) if cached.is(self.replacements.resolve(each.operands[0]), cell)))
    }

    /// What the loop at `header`, if any, does with a slot. Nothing if it cannot stay cached.
    fn fate_in_loop(&self, header: BlockId, cached: &Cached) -> Option<Fate> {
        let (mut stored, mut others) = (false, Access::default());
        let blocks = self.flow.loops[header]
            .iter()
            .map(|&id| &self.function.blocks[id]);
        for instruction in blocks.flat_map(|block| &block.instructions) {
            if let Op::Load(cell) | Op::Store(cell) = instruction.op {
                let slot = self.replacements.resolve(instruction.operands[0]);
                stored |= cached.is(slot, cell) && instruction.op == Op::Store(cell);
                if cached.is(slot, cell) || !self.may_be(cached, slot, cell) {
                    continue;
                }
            }
            others.add(self.calls.access(instruction.op));
        }
        match (stored, others.reads & cached.bit() != 0) {
            _ if others.writes & cached.bit() != 0 => None,
            (true, true) => None,
            (true, false) => Some(Fate::Stored),
            (false, true) => Some(Fate::Seen),
            (false, false) => Some(Fate::Untouched),
        }
    }

    pub(super) fn close_loop(&mut self, id: BlockId, header: BlockId, cache: &mut [Cached]) {
        for (expected, varies) in self.at_header[header].clone() {
            let found = cache
                .iter_mut()
                .find(|it| it.is(expected.slot, expected.cell));
            let found = found.expect("nothing in the loop evicts what its header caches");
            if varies {
                self.function.blocks[id]
                    .exit
                    .arguments_mut()
                    .push(found.word);
            }
            if expected.pending.is_some()
                && let Some(store) = found.pending.take()
            {
                self.moved[store] |= expected.pending != Some(store);
            }
        }
        self.flush(id, cache, |_, _| true);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Untouched,
    /// Something may read it from storage.
    Seen,
    /// It is stored to, and can go round the loop on the stack.
    Stored,
}

fn is_pending(cache: &[Cached], other: &Cached) -> bool {
    cache
        .iter()
        .any(|it| it.is(other.slot, other.cell) && it.pending.is_some())
}
