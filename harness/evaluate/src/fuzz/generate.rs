//! Chooses the next move: a scenario's own, one that is slightly off, or a new one.

use std::collections::BTreeMap;

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_json_abi::{Function, JsonAbi};
use alloy_primitives::{Address, U256};
use prisma_fuzz::{Values, least_words, visit, words};

use super::moves::{Call, Entry, Move, types};
use super::steer::Input;
use crate::measure::{Run, Stage};
use crate::plan::{abi, stand_in};

/// The clock and the block number stay below this. As a time, it is in the year 36812.
const END_OF_TIME: u64 = 1 << 40;

/// Far more wei than exist, and so few that no account runs dry.
const WEI_BITS: usize = 160;

/// A function with larger arguments gets only those of the scenarios.
const MAX_WORDS: usize = 2_000;

/// A function that has used millions of gas so often gets no more new large numbers.
const MAX_HEAVY_CALLS: u32 = 3;

pub struct Generator<'a> {
    pub values: Values,
    pub senders: Vec<Address>,
    /// The scenarios' calls, and generated ones that took a new path, for each function.
    pub calls: BTreeMap<(Option<Address>, &'a str), Vec<Call<'a>>>,
    pub heavy_calls: BTreeMap<&'a str, u32>,
    functions: Functions<'a>,
    /// Those of children, by the file that gives their ABI.
    child_functions: BTreeMap<&'a str, Functions<'a>>,
    /// What each function creates, as the scenarios name it.
    creations: BTreeMap<&'a str, &'a [(String, String)]>,
}

/// Each with the types of its parameters.
type Functions<'a> = Vec<(&'a Function, Vec<DynSolType>)>;

/// Where a run has got to.
#[derive(Clone, Default)]
pub struct Thread<'a> {
    /// The moves of its scenario that it began with, and those that came after them.
    pub behind: &'a [Move<'a>],
    pub history: Vec<Move<'a>>,
    /// What its scenario would do from here.
    pub ahead: &'a [Move<'a>],
    /// The moves that come next.
    pub pending: Vec<Move<'a>>,
    /// A number or an address that a move has changed, which later ones then change too.
    pub renamed: Option<(U256, U256)>,
    /// The times and the block numbers of its first and its latest transactions.
    pub moments: Vec<[U256; 2]>,
}

impl<'a> Thread<'a> {
    /// The scenario's next move.
    pub fn follow(&mut self) -> Option<Move<'a>> {
        let mut step = self.ahead.split_off_first()?.clone();
        if let (Move::Call(call), Some((old, new))) = (&mut step, self.renamed) {
            rename(call, old, new);
        }
        Some(step)
    }
}

impl<'a> Generator<'a> {
    pub fn new(values: Values, senders: Vec<Address>, stage: &Stage<'a>) -> Self {
        let (study, variants) = (stage.study, stage.variants);
        let children = study.children.keys().zip(&variants[0].children);
        Self {
            values,
            senders,
            calls: BTreeMap::new(),
            heavy_calls: BTreeMap::new(),
            functions: functions(&variants[0].contract.abi),
            child_functions: (children.map(|(path, child)| (&**path, functions(&child.abi))))
                .collect(),
            creations: BTreeMap::new(),
        }
    }

    pub fn learn(&mut self, call: &Call<'a>) {
        call.args.iter().for_each(|arg| self.values.learn(arg));
        let creates = self.creations.entry(call.entry.name()).or_default();
        if call.creates.len() > creates.len() {
            *creates = call.creates;
        }
        if !matches!(call.entry, Entry::Deploy(_)) {
            let key = (call.to, call.entry.name());
            self.calls.entry(key).or_default().push(call.clone());
        }
    }

    pub fn next(&mut self, thread: &mut Thread<'a>, run: &mut Run<'a>) -> Move<'a> {
        let mut step = self.choose(thread, run);
        if let Move::Call(call) = &mut step
            && call.creates.is_empty()
        {
            let decoded = call.decoded(&run.lanes[0].variant.contract.abi);
            let name = decoded.as_ref().unwrap_or(call).entry.name();
            call.creates = self.creations.get(name).copied().unwrap_or_default();
        }
        step
    }

    fn choose(&mut self, thread: &mut Thread<'a>, run: &mut Run) -> Move<'a> {
        loop {
            if !thread.pending.is_empty() {
                match thread.pending.remove(0) {
                    step if self.is_affordable(&step, run) => return step,
                    _ => thread.pending.clear(),
                }
            }
            let roll = match run.contract {
                None if !thread.ahead.is_empty() => self.values.random.below(45),
                _ => self.values.random.below(125),
            };
            let step = match roll {
                0..15 => thread.follow(),
                15..45 => self.deviate(thread, run),
                45..55 => self.real().map(Move::Call),
                55..70 => self.real().map(|call| Move::Call(self.mutated(call))),
                70..74 => {
                    let earlier = [thread.behind, &thread.history][self.values.random.below(2)];
                    (self.values.random.pick(earlier).cloned()).filter(|step| !step.is_deployment())
                }
                74..88 => self.fresh(run).map(Move::Call),
                88..96 => Some(self.wait(thread, run)),
                96..100 => Some(Move::Call(self.malformed())),
                _ => {
                    thread.pending = self.steered(thread, run).unwrap_or_default();
                    continue;
                }
            };
            if let Some(step) = step.filter(|step| self.is_affordable(step, run)) {
                return step;
            }
        }
    }

    /// Views that ask about the accounts and the numbers of `call`. If it was to a child, they are
    /// the child's.
    pub fn probes(&mut self, call: &Call, count: usize, run: &Run) -> Vec<Move<'a>> {
        let mut parts = vec![DynSolValue::Address(call.from)];
        let mut args = DynSolValue::Tuple(call.args.clone());
        visit(&mut args, &mut |part| parts.push(part.clone()));
        let child = (0..run.children().len()).find(|nth| call.to == Some(stand_in(*nth)));
        let (to, mut views) = self.recipient(child, run);
        // The contract's views without arguments are compared after every step.
        views.retain(|(view, types)| abi::is_view(view) && (to.is_some() || !types.is_empty()));
        let mut probes = Vec::new();
        while probes.len() < count && !views.is_empty() {
            let (function, types) = views.swap_remove(self.values.random.below(views.len()));
            let argument = |ty: &DynSolType| {
                let fitting: Vec<_> = (parts.iter())
                    .filter(|part| part.as_type().as_ref() == Some(ty))
                    .collect();
                match self.values.random.pick(&fitting) {
                    Some(part) if self.values.random.chance(85) => (*part).clone(),
                    _ => self.values.value(ty),
                }
            };
            probes.push(Move::Call(Call {
                from: call.from,
                to,
                entry: Entry::View(function),
                args: types.iter().map(argument).collect(),
                value: U256::ZERO,
                creates: &[],
            }));
        }
        probes.retain(|probe| self.is_light(probe));
        probes
    }

    /// The scenario's next move, changed. It takes that move's place, or comes before it.
    fn deviate(&mut self, thread: &mut Thread<'a>, run: &Run) -> Option<Move<'a>> {
        let ahead = thread.ahead;
        let step = std::iter::from_fn(|| thread.follow()).find(|step| !step.is_view())?;
        if self
            .values
            .random
            .chance(if run.contract.is_none() { 0 } else { 30 })
        {
            thread.ahead = ahead;
        }
        let old = match step {
            Move::Call(call) => call,
            Move::Wait { seconds, blocks } => {
                let mut near = |n: u64| match self.values.random.below(8) {
                    _ if n == 0 => 0,
                    step @ 0..5 => n.saturating_add(step as u64).saturating_sub(2),
                    _ => self.values.random.rng.u64(0..n),
                };
                let (seconds, blocks) = (near(seconds), near(blocks));
                return Some(Move::Wait { seconds, blocks });
            }
        };
        let mut new = self.mutated(old.clone());
        let numbers = |call: &Call| [words(&call.args), vec![call.value]].concat();
        let changed = (numbers(&old).into_iter().zip(numbers(&new))).find(|(old, new)| old != new);
        if let Some((old, now)) =
            changed.filter(|(old, _)| !old.is_zero() && self.values.random.chance(60))
        {
            thread.renamed = Some((old, now));
            rename(&mut new, old, now);
        }
        Some(Move::Call(new))
    }

    fn steered(&mut self, thread: &Thread<'a>, run: &mut Run) -> Option<Vec<Move<'a>>> {
        let call = match self.values.random.below(5) {
            0 | 1 => thread
                .ahead
                .iter()
                .find(|it| it.is_transaction())?
                .call()?
                .clone(),
            2 | 3 => self.real()?,
            _ => self.fresh(run)?,
        };
        if !self.is_light(&Move::Call(call.clone())) {
            return None;
        }
        let input = *self.values.random.pick(&Input::all(&call))?;
        let lane = self.values.random.below(run.lanes.len());
        let boundaries = Vec::from_iter(input.boundaries(&call, run, lane..lane + 1));
        input.moves(&call, *self.values.random.pick(&boundaries)?, run)
    }

    fn real(&mut self) -> Option<Call<'a>> {
        let calls = (self.calls.values()).nth(self.values.random.below(self.calls.len()))?;
        self.values.random.pick(calls).cloned()
    }

    fn mutated(&mut self, mut call: Call<'a>) -> Call<'a> {
        let types = types(call.entry.params()).unwrap_or_default();
        let is_view = matches!(call.entry, Entry::View(_));
        let pays = !call.value.is_zero() || call.entry.function().is_some_and(abi::is_payable);
        loop {
            match self.values.random.below(20) {
                0..5 => call.from = self.sender(),
                5 if !is_view => call.value = self.values.random.other_number(call.value, WEI_BITS),
                6..12 if pays => call.value = self.values.random.other_number(call.value, WEI_BITS),
                _ if types.is_empty() => call.from = self.sender(),
                _ => self.values.mutate_one(&types, &mut call.args),
            }
            if self.values.random.chance(75) {
                return call;
            }
        }
    }

    /// The address and the functions of the nth child, or else of the contract.
    fn recipient(&self, child: Option<usize>, run: &Run) -> (Option<Address>, Functions<'a>) {
        let functions = match child {
            Some(nth) => self.child_functions.get(&*run.children()[nth]),
            None => Some(&self.functions),
        };
        (child.map(stand_in), functions.cloned().unwrap_or_default())
    }

    fn fresh(&mut self, run: &Run) -> Option<Call<'a>> {
        let (from, children) = (self.sender(), run.children().len());
        let is_for_child = children > 0 && self.values.random.chance(50);
        let child = is_for_child.then(|| self.values.random.below(children));
        let (to, functions) = self.recipient(child, run);
        let (function, types) = self.values.random.pick(&functions)?;
        let is_view = abi::is_view(function);
        if is_view && types.is_empty() && self.values.random.chance(80) {
            return None;
        }
        let pays = self
            .values
            .random
            .chance(if abi::is_payable(function) { 85 } else { 3 });
        Some(Call {
            from,
            to,
            entry: Entry::Function(function),
            args: self.values.all(types),
            creates: &[],
            value: if pays {
                self.values.random.number(WEI_BITS)
            } else {
                U256::ZERO
            },
        })
    }

    /// Plain Ether, an unknown selector, or a call with too little or too much data.
    fn malformed(&mut self) -> Call<'a> {
        let real = self
            .real()
            .filter(|call| call.to.is_none() && call.entry.function().is_some());
        let length = self.values.random.below(37);
        let mut call = Call {
            from: self.sender(),
            to: None,
            entry: Entry::Raw(self.values.random.bytes(length).into()),
            args: Vec::new(),
            creates: &[],
            value: self.values.random.number(WEI_BITS) * U256::from(self.values.random.below(2)),
        };
        match (self.values.random.below(4), real) {
            (0, Some(real)) => {
                // Within the head, where every decoder must notice it.
                let data = real
                    .data()
                    .slice(..self.values.random.below(4 + 32 * real.args.len()));
                call = Call {
                    entry: Entry::Raw(data),
                    args: Vec::new(),
                    ..real
                };
            }
            (1, Some(real)) => {
                let data = [real.data().to_vec(), self.values.random.bytes(length)].concat();
                call = Call {
                    entry: Entry::Raw(data.into()),
                    args: Vec::new(),
                    ..real
                };
            }
            (2, _) => {}
            _ => call.entry = Entry::Raw(Default::default()),
        }
        call
    }

    /// Mostly until a deadline might be: some known span after an earlier transaction.
    fn wait(&mut self, thread: &Thread, run: &Run) -> Move<'a> {
        let chain = &run.lanes[0].chain;
        let mut span = |clock: usize, now: U256| {
            let span = self.values.random.entry(U256::from(END_OF_TIME));
            let start = self
                .values
                .random
                .pick(&thread.moments)
                .map_or(now, |at| at[clock]);
            let end = match self.values.random.below(10) {
                0 => now + self.values.random.number(36),
                1 => U256::ONE << (31 + self.values.random.below(2)),
                _ if span > now && clock == 0 => span,
                _ => start + span,
            };
            // The next transaction is itself a block.
            let end = self.values.random.around(end.max(U256::from(2))) - U256::from(clock);
            end.saturating_sub(now).saturating_to::<u64>()
        };
        let (seconds, blocks) = (span(0, chain.time()), span(1, chain.block_number()));
        match self.values.random.below(6) {
            0 => Move::Wait { seconds: 0, blocks },
            1 => Move::Wait { seconds, blocks },
            _ => Move::Wait { seconds, blocks: 0 },
        }
    }

    fn sender(&mut self) -> Address {
        let is_recent = |it: &&Address| {
            self.values
                .random
                .dictionary
                .recent
                .contains(&it.into_word().into())
        };
        let recent: Vec<_> = self.senders.iter().filter(is_recent).copied().collect();
        match self.values.random.pick(&recent) {
            Some(sender) if self.values.random.chance(50) => *sender,
            _ => self.senders[self.values.random.below(self.senders.len())],
        }
    }

    fn is_affordable(&self, step: &Move, run: &Run) -> bool {
        let chain = &run.lanes[0].chain;
        let fits = |now: U256, span: u64| span == 0 || now + U256::from(span) < END_OF_TIME;
        match step {
            Move::Wait { seconds, blocks } => {
                fits(chain.time(), *seconds) && fits(chain.block_number(), *blocks)
            }
            Move::Call(call) => call.value.bit_len() <= WEI_BITS && self.is_light(step),
        }
    }

    fn is_light(&self, step: &Move) -> bool {
        let is_heavy = |call: &&Call| {
            (self.heavy_calls.get(call.entry.name())).is_some_and(|n| *n >= MAX_HEAVY_CALLS)
        };
        let is_known = |word: &U256| {
            *word < 300
                || self
                    .values
                    .random
                    .dictionary
                    .stated
                    .binary_search(word)
                    .is_ok()
        };
        (step.call().filter(is_heavy)).is_none_or(|call| words(&call.args).iter().all(is_known))
    }
}

/// Without those whose arguments are huge.
fn functions(abi: &JsonAbi) -> Functions<'_> {
    let is_small = |types: &Vec<DynSolType>| types.iter().all(|ty| least_words(ty) <= MAX_WORDS);
    let typed = abi
        .functions()
        .filter_map(|it| Some((it, types(&it.inputs).filter(is_small)?)));
    typed.collect()
}

fn rename(call: &mut Call, old: U256, new: U256) {
    if call.value == old && new.bit_len() <= WEI_BITS {
        call.value = new;
    }
    for arg in &mut call.args {
        visit(arg, &mut |part| match part {
            DynSolValue::Uint(number, bits) if *number == old && new.bit_len() <= *bits => {
                *number = new;
            }
            DynSolValue::Address(address) if address.into_word() == old.to_be_bytes::<32>() => {
                *address = Address::from_word(new.into());
            }
            _ => {}
        });
    }
}
