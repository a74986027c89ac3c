//! Looks for a difference, in episodes of a few moves.
//!
//! Each starts in a state that a scenario reaches, or in one that an earlier episode reached on a
//! new path. They take turns with a sweep through the boundaries of the scenarios' own calls.

use std::collections::BTreeSet;

use alloy_primitives::U256;

use super::generate::{Generator, Thread};
use super::moves::{Call, Move};
use super::play::{Effect, Stop, play};
use super::steer::Input;
use super::values::words;
use crate::Error;
use crate::measure::{GAS_LIMIT, Run, Saved};

/// Of the scenarios' states, and of those that were discovered.
const MAX_ORIGINS: usize = 600;
const MAX_SWEPT_SENDERS: usize = 12;
const MAX_MOMENTS: usize = 8;
const LONGEST_EPISODE: usize = 10;
/// How far an episode follows its scenario afterwards, where a wrong state may come to light.
const LONGEST_SEQUEL: usize = 20;

/// A state from which episodes start.
struct Origin<'a> {
    saved: Saved,
    thread: Thread<'a>,
    recent: Vec<U256>,
}

pub struct Fuzzer<'a> {
    pub run: Run<'a>,
    generator: Generator<'a>,
    /// For each scenario.
    origins: Vec<Vec<Origin<'a>>>,
    discovered: Vec<Origin<'a>>,
    /// What is still to be swept: an input of the call that follows one of `origins`.
    unswept: Vec<([usize; 2], Input)>,
    /// Each function's name, with the gas of each path that it has taken, and with how large amounts.
    paths: BTreeSet<(&'a str, u64, usize)>,
    pub sent: u64,
    pub succeeded: u64,
}

/// The moves that led to a difference, and that difference.
type Found<'a> = (Vec<Move<'a>>, Error);

/// A state that holds large amounts lets later calls through that no scenario's state does.
fn path<'a>(call: &Call<'a>, effect: &Effect) -> (&'a str, u64, usize) {
    let numbers = call.args.iter().filter_map(|arg| Some(arg.as_uint()?.0));
    let largest = numbers.fold(call.value, U256::max);
    (call.entry.name(), effect.work, largest.bit_len() / 48)
}

impl<'a> Fuzzer<'a> {
    pub fn new(run: Run<'a>, generator: Generator<'a>) -> Self {
        Self {
            run,
            generator,
            origins: Vec::new(),
            discovered: Vec::new(),
            unswept: Vec::new(),
            paths: BTreeSet::new(),
            sent: 0,
            succeeded: 0,
        }
    }

    pub fn search(
        &mut self,
        scenarios: &'a [Vec<Move<'a>>],
        start: &Saved,
        count: u64,
    ) -> Result<(), Found<'a>> {
        let stride = scenarios
            .iter()
            .map(Vec::len)
            .sum::<usize>()
            .div_ceil(MAX_ORIGINS);
        for moves in scenarios
            .iter()
            .step_by(scenarios.len().div_ceil(MAX_ORIGINS))
        {
            self.run.restore(start);
            self.survey(moves, stride)?;
        }
        (self.sent, self.succeeded) = (0, 0);
        while self.sent < count {
            let index = self.generator.values.random.below(self.unswept.len());
            if !self.unswept.is_empty() {
                let (origin, input) = self.unswept.swap_remove(index);
                self.sweep(origin, input, count)?;
            }
            self.episode(count)?;
        }
        Ok(())
    }

    /// Plays a scenario, and keeps the state before every `stride`th move and after the last.
    fn survey(&mut self, moves: &'a [Move<'a>], stride: usize) -> Result<(), Found<'a>> {
        let mut thread = Thread {
            ahead: moves,
            ..Thread::default()
        };
        let mut origins = Vec::new();
        self.generator.values.random.dictionary.recent.clear();
        for (index, step) in moves.iter().enumerate() {
            let is_origin = index % stride == 0 && (index == 0 || !step.is_view());
            let place = [self.origins.len(), origins.len()];
            origins.extend(is_origin.then(|| self.origin(&thread)));
            thread.follow();
            let effect = self.make(step.clone(), &mut thread)?;
            (thread.behind, thread.history) = (&moves[..=index], Vec::new());
            let inputs = match (step.call(), effect) {
                (Some(call), Some(effect)) => {
                    self.generator.learn(call);
                    let is_new = self.paths.insert(path(call, &effect));
                    Input::all(call).into_iter().filter(|_| is_new).collect()
                }
                _ => vec![Input::Time, Input::Block],
            };
            let inputs = inputs.into_iter().filter(|_| is_origin);
            self.unswept.extend(inputs.map(|input| (place, input)));
        }
        origins.push(self.origin(&thread));
        self.origins.push(origins);
        Ok(())
    }

    fn origin(&self, thread: &Thread<'a>) -> Origin<'a> {
        Origin {
            saved: self.run.save(),
            thread: thread.clone(),
            recent: self.generator.values.random.dictionary.recent.clone(),
        }
    }

    /// Tries a scenario's call with every boundary of one input, each in an episode of its own.
    fn sweep(
        &mut self,
        [scenario, index]: [usize; 2],
        input: Input,
        count: u64,
    ) -> Result<(), Found<'a>> {
        let Origin { saved, thread, .. } = &self.origins[scenario][index];
        let mut thread = thread.clone();
        let next = std::iter::from_fn(|| thread.follow()).find(Move::is_transaction);
        let Some(Move::Call(call)) = next else {
            return Ok(());
        };
        self.run.restore(saved);
        let lanes = 0..self.run.lanes.len();
        let mut numbers = input.boundaries(&call, &mut self.run, lanes);
        numbers.extend(input.extremes(&call, &self.run));
        if input == Input::Sender {
            let senders = self.generator.senders.iter().take(MAX_SWEPT_SENDERS);
            numbers.extend(senders.map(|sender| U256::from_be_slice(&sender[..])));
        }
        for number in numbers {
            self.run.restore(&self.origins[scenario][index].saved);
            let mut thread = thread.clone();
            thread.pending = input.moves(&call, number, &self.run).unwrap_or_default();
            self.go_on(thread, 0, 2, count)?;
        }
        Ok(())
    }

    fn episode(&mut self, count: u64) -> Result<(), Found<'a>> {
        let values = &mut self.generator.values;
        let scenario = &self.origins[values.random.below(self.origins.len())];
        let origin = match values.random.below(100) {
            0..10 => scenario.first(),
            10..35 => values.random.pick(&self.discovered),
            35..60 => {
                let total = self.origins.iter().map(Vec::len).sum();
                self.origins
                    .iter()
                    .flatten()
                    .nth(values.random.below(total))
            }
            _ => values.random.pick(scenario),
        };
        let origin = origin.unwrap_or(&scenario[0]);
        self.run.restore(&origin.saved);
        values.random.dictionary.recent.clone_from(&origin.recent);
        let thread = origin.thread.clone();
        let length = 1 + values.random.below(LONGEST_EPISODE);
        let sequel = [0, 0, 3, LONGEST_SEQUEL][values.random.below(4)];
        self.go_on(thread, length, sequel, count)
    }

    /// Makes the pending moves, `length` generated ones, and then `sequel` of the scenario's.
    fn go_on(
        &mut self,
        mut thread: Thread<'a>,
        length: usize,
        sequel: usize,
        count: u64,
    ) -> Result<(), Found<'a>> {
        let (succeeded, mut has_waited) = (self.succeeded, false);
        for index in 0..=length + sequel {
            let step = match index < length || !thread.pending.is_empty() {
                true => Some(self.generator.next(&mut thread, &mut self.run)),
                false if self.succeeded > succeeded || has_waited => thread.follow(),
                false => None,
            };
            let Some(step) = step.filter(|_| self.sent < count) else {
                break;
            };
            has_waited |= step.call().is_none();
            if !self.explore(step, &mut thread)? {
                break;
            }
        }
        Ok(())
    }

    /// Makes a move and looks at the state after it. It tells whether the episode can go on.
    fn explore(&mut self, step: Move<'a>, thread: &mut Thread<'a>) -> Result<bool, Found<'a>> {
        let Some(effect) = self.make(step.clone(), thread)? else {
            return Ok(false);
        };
        if let (Some(call), true) = (step.call(), effect.succeeded && step.is_transaction()) {
            for probe in self.generator.probes(call, 3) {
                self.make(probe, thread)?;
            }
            if self.paths.insert(path(call, &effect)) && effect.work < GAS_LIMIT / 4 {
                self.generator.learn(call);
                let origin = self.origin(thread);
                match self.discovered.len() {
                    ..MAX_ORIGINS => self.discovered.push(origin),
                    full => self.discovered[self.generator.values.random.below(full)] = origin,
                }
            }
        }
        Ok(self
            .run
            .lanes
            .iter()
            .filter(|lane| lane.is_compared)
            .count()
            > 1)
    }

    /// Makes a move, and takes note of what came of it. `None` if the variants are out of step.
    fn make(
        &mut self,
        step: Move<'a>,
        thread: &mut Thread<'a>,
    ) -> Result<Option<Effect>, Found<'a>> {
        let played = play(&mut self.run, &step);
        let is_heavy = match &played {
            Ok(effect) => effect.work > GAS_LIMIT / 4 && !step.is_deployment(),
            Err(stop) => matches!(stop, Stop::OutOfGas),
        };
        if let Some(call) = step.call().filter(|_| is_heavy) {
            *(self.generator.heavy_calls.entry(call.entry.name())).or_default() += 1;
        }
        if step.is_transaction() && !matches!(played, Err(Stop::Impossible)) {
            self.sent += 1;
        }
        let effect = match played {
            Ok(effect) => effect,
            Err(Stop::Impossible) => return Ok(Some(Effect::default())),
            Err(Stop::OutOfGas) => return Ok(None),
            Err(Stop::Difference { error, .. }) => {
                thread.history.push(step);
                return Err(([thread.behind, &thread.history].concat(), error));
            }
        };
        let (values, chain) = (&mut self.generator.values, &self.run.lanes[0].chain);
        let results = effect
            .results
            .iter()
            .flat_map(|data| data.chunks_exact(32).take(4));
        values
            .random
            .dictionary
            .remember(results.map(U256::from_be_slice));
        if let Some(call) = step.call().filter(|_| effect.succeeded && !step.is_view()) {
            self.succeeded += 1;
            if thread.moments.len() == MAX_MOMENTS {
                thread.moments.remove(1);
            }
            thread.moments.push([chain.time(), chain.block_number()]);
            let contract = self.run.contract.unwrap_or_default();
            values
                .random
                .dictionary
                .remember(words(&call.args).into_iter().take(8));
            values
                .random
                .dictionary
                .remember([call.from, contract].map(|it| it.into_word().into()));
            values
                .random
                .dictionary
                .remember([call.value, chain.balance(contract), chain.time()]);
        }
        if !step.is_view() {
            thread.history.push(step);
        }
        Ok(Some(effect))
    }
}
