//! Load elimination and store sinking: keeps slots on the stack, so that each is loaded once and
//! stored once between outgoing calls.
//!
//! A store is put off until something could see it: a call, a load that may be from the same slot,
//! or the function's end. A revert drops it. If putting it off saved nothing, it stays where it was.

mod joins;
mod passing;

pub use passing::pass_slots;

use super::calls::{Access, Calls};
use crate::graph::{BlockId, Cell, Exit, Flow, Function, Instruction, Op, Replacements, Value};
use crate::opcode::Opcode;
use prisma_ir::DebugLoc;
use std::mem::take;

/// More would only be spilled, and make the pass slow.
const MAX_SLOTS: usize = 8;

/// A slot whose content is at hand.
#[derive(Clone, Copy)]
struct Cached {
    slot: Value,
    cell: Cell,
    word: Value,
    /// The store that storage has yet to see, as an index into [`Forwarder::moved`].
    pending: Option<usize>,
}

/// An instruction that exists only if a store is put off, or only if it is not.
type Tentative = (Instruction, Option<(usize, bool)>);

struct Forwarder<'a> {
    function: &'a mut Function,
    calls: &'a Calls,
    flow: Flow,
    output: Vec<Vec<Tentative>>,
    at_end: Vec<Vec<Cached>>,
    /// What is cached at the start of each loop, and whether it has a parameter there.
    at_header: Vec<Vec<(Cached, bool)>>,
    /// For each store, whether putting it off lets another take its place.
    moved: Vec<bool>,
    /// For each store, where it is written.
    locs: Vec<DebugLoc>,
    /// For a sum with a constant, its parts.
    sums: Vec<Option<(Value, Value)>>,
    replacements: Replacements,
}

pub fn forward(function: &mut Function, calls: &Calls) {
    let touches_storage =
        |each: &Instruction| matches!(each.op, Op::Load(_) | Op::Store(_) | Op::Blank(_));
    if !function.instructions().any(touches_storage) {
        return;
    }
    let mut sums = vec![None; function.limits.len()];
    for each in function.instructions() {
        if let (Op::Evm(Opcode::Add), &[base, offset @ Value::Const(_)]) =
            (each.op, &each.operands[..])
        {
            sums[each.results[0]] = Some((base, offset));
        }
    }
    let count = function.blocks.len();
    let mut forwarder = Forwarder {
        flow: Flow::of(function),
        function,
        calls,
        output: vec![Vec::new(); count],
        at_end: vec![Vec::new(); count],
        at_header: vec![Vec::new(); count],
        moved: Vec::new(),
        locs: Vec::new(),
        sums,
        replacements: Replacements::default(),
    };
    for id in forwarder.flow.order.clone() {
        forwarder.block(id);
    }
    forwarder.finish();
}

impl Cached {
    fn new(slot: Value, cell: Cell, word: Value) -> Cached {
        Cached {
            slot,
            cell,
            word,
            pending: None,
        }
    }

    fn is(&self, slot: Value, cell: Cell) -> bool {
        self.slot == slot && self.cell.region == cell.region
    }

    fn bit(&self) -> u128 {
        Access::bit(self.cell.region)
    }
}

impl Forwarder<'_> {
    fn block(&mut self, id: BlockId) {
        if self.flow.is_header(id) {
            self.load_ahead(id);
        }
        let mut cache = self.join(id);
        for mut instruction in take(&mut self.function.blocks[id].instructions) {
            self.replacements.apply(&mut instruction.operands);
            match instruction.op {
                Op::Load(cell) => self.load(id, &mut cache, cell, instruction),
                Op::Store(cell) => self.store(id, &mut cache, cell, instruction),
                Op::Blank(cell) => {
                    let blank = Cached::new(instruction.operands[0], cell, Value::ZERO);
                    cache.extend((cache.len() < MAX_SLOTS).then_some(blank));
                }
                op => {
                    let access = self.calls.access(op);
                    self.flush(id, &mut cache, |_, it| {
                        it.bit() & (access.reads | access.writes) != 0
                    });
                    cache.retain(|cached| cached.bit() & access.writes == 0);
                    self.output[id].push((instruction, None));
                }
            }
        }
        match self.function.blocks[id].exit {
            Exit::Halt(Opcode::Revert, _) => {}
            Exit::Return(_) | Exit::Halt(..) => self.flush(id, &mut cache, |_, _| true),
            Exit::Jump(header, _) if self.flow.is_back_edge(id, header) => {
                self.close_loop(id, header, &mut cache);
            }
            _ => self.at_end[id] = cache,
        }
    }

    fn load(&mut self, id: BlockId, cache: &mut Vec<Cached>, cell: Cell, load: Instruction) {
        let (slot, result) = (load.operands[0], load.results[0]);
        if let Some(cached) = cache.iter().find(|cached| cached.is(slot, cell)) {
            return self.replacements.insert(result, cached.word);
        }
        self.flush(id, cache, |this, cached| this.may_be(cached, slot, cell));
        self.output[id].push((load, None));
        if cache.len() < MAX_SLOTS {
            cache.push(Cached::new(slot, cell, Value::Temp(result)));
        }
    }

    fn store(&mut self, id: BlockId, cache: &mut Vec<Cached>, cell: Cell, store: Instruction) {
        let (slot, word) = (store.operands[0], store.operands[1]);
        let same = cache.iter().position(|cached| cached.is(slot, cell));
        if let Some(overwritten) = same.and_then(|index| cache.remove(index).pending) {
            self.moved[overwritten] = true;
        }
        self.flush(id, cache, |this, cached| this.may_be(cached, slot, cell));
        cache.retain(|cached| !self.may_be(cached, slot, cell));
        if cache.len() == MAX_SLOTS {
            return self.output[id].push((store, None));
        }
        let pending = self.new_store(false, store.loc.clone());
        self.output[id].push((store, pending.map(|store| (store, false))));
        cache.push(Cached {
            slot,
            cell,
            word,
            pending,
        });
    }

    fn new_store(&mut self, moved: bool, loc: DebugLoc) -> Option<usize> {
        self.locs.push(loc);
        self.moved.push(moved);
        Some(self.moved.len() - 1)
    }

    /// Carries out the pending stores that `select` picks, at the end of a block.
    fn flush(
        &mut self,
        id: BlockId,
        cache: &mut [Cached],
        select: impl Fn(&Self, &Cached) -> bool,
    ) {
        for cached in cache {
            if let Some(store) = cached.pending.filter(|_| select(self, cached)) {
                let operands = [cached.slot, cached.word];
                let instruction =
                    Instruction::new(Op::Store(cached.cell), &operands, &[], &self.locs[store]);
                self.output[id].push((instruction, Some((store, true))));
                cached.pending = None;
            }
        }
    }

    fn may_be(&self, cached: &Cached, slot: Value, cell: Cell) -> bool {
        let parts = |slot: Value| match slot {
            Value::Temp(temp) => self.sums.get(temp.0).copied().flatten(),
            Value::Const(_) => Some((Value::ZERO, slot)),
            _ => None,
        };
        let [a, b] = [cached.slot, slot].map(|slot| parts(slot).unwrap_or((slot, Value::ZERO)));
        cached.cell.region == cell.region && (a.0 != b.0 || a.1 == b.1)
    }

    fn finish(self) {
        for (block, output) in self.function.blocks.iter_mut().zip(self.output) {
            let exists = |(_, condition): &Tentative| {
                condition.is_none_or(|(store, if_moved)| self.moved[store] == if_moved)
            };
            block.instructions = output
                .into_iter()
                .filter(exists)
                .map(|each| each.0)
                .collect();
        }
        self.function.substitute(&self.replacements);
    }
}
