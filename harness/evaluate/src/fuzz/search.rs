//! A study's variants as the subject of the fuzzer's search.
//!
//! The scenarios are its seeds. It aims episodes at the boundaries of their own calls.

use std::collections::BTreeSet;
use std::rc::Rc;

use alloy_primitives::U256;
use prisma_fuzz::{Progress, Random, Search, Subject, words};

use super::generate::{Generator, Thread};
use super::moves::{Call, Move};
use super::play::{Effect, Stop, play};
use super::steer::Input;
use crate::Error;
use crate::measure::{GAS_LIMIT, Run, Saved};
use crate::plan::stand_in;

const MAX_SWEPT_SENDERS: usize = 12;
const MAX_MOMENTS: usize = 8;
const LONGEST_EPISODE: usize = 10;

#[derive(Clone)]
pub struct State<'a> {
    saved: Rc<Saved>,
    thread: Thread<'a>,
}

pub struct Fuzzer<'a> {
    pub run: Run<'a>,
    thread: Thread<'a>,
    /// Whether a transaction has succeeded in this episode, or time has passed.
    has_moved: bool,
    generator: Generator<'a>,
    /// What is still to be swept: an input of the scenario's call that follows a state.
    unswept: Vec<(State<'a>, Input)>,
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
            thread: Thread::default(),
            has_moved: false,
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
        let mut search = Search::new(1..=LONGEST_EPISODE);
        let capacity = Search::<Self>::CAPACITY;
        let stride = scenarios.iter().flatten().count().div_ceil(capacity);
        for moves in scenarios.iter().step_by(scenarios.len().div_ceil(capacity)) {
            self.run.restore(start);
            self.survey(moves, stride, &mut search)?;
        }
        (self.sent, self.succeeded) = (0, 0);
        search.run(self, count)
    }

    /// Plays a scenario, whose states before every `stride`th move and after the last are a seed.
    fn survey(
        &mut self,
        moves: &'a [Move<'a>],
        stride: usize,
        search: &mut Search<Self>,
    ) -> Result<(), Found<'a>> {
        self.thread = Thread {
            ahead: moves,
            ..Thread::default()
        };
        self.random().dictionary.recent.clear();
        search.begin_seed(self);
        for (index, step) in moves.iter().enumerate() {
            let is_origin = index % stride == 0 && (index == 0 || !step.is_view());
            if is_origin && index > 0 {
                search.extend_seed(self);
            }
            let before = is_origin.then(|| self.save());
            self.thread.follow();
            let effect = self.make(step.clone())?;
            (self.thread.behind, self.thread.history) = (&moves[..=index], Vec::new());
            let inputs = match (step.call(), effect) {
                (Some(call), Some(effect)) => {
                    self.generator.learn(call);
                    let is_new = self.paths.insert(path(call, &effect));
                    Input::all(call).into_iter().filter(|_| is_new).collect()
                }
                _ => vec![Input::Time, Input::Block],
            };
            let sweeps = (inputs.into_iter()).filter_map(|input| Some((before.clone()?, input)));
            self.unswept.extend(sweeps);
        }
        search.extend_seed(self);
        Ok(())
    }

    /// Makes a move and looks at the state after it.
    fn explore(&mut self, step: Move<'a>) -> Result<Progress, Found<'a>> {
        let Some(effect) = self.make(step.clone())? else {
            return Ok(Progress::Over);
        };
        self.has_moved |= effect.succeeded && !step.is_view();
        let mut progress = Progress::Known;
        if let (Some(call), true) = (step.call(), effect.succeeded && step.is_transaction()) {
            for probe in self.generator.probes(call, 3, &self.run) {
                self.make(probe)?;
            }
            if self.paths.insert(path(call, &effect)) && effect.work < GAS_LIMIT / 4 {
                self.generator.learn(call);
                progress = Progress::New;
            }
        }
        let compared = self.run.lanes.iter().filter(|lane| lane.is_compared);
        Ok(match compared.count() {
            2.. => progress,
            _ => Progress::Over,
        })
    }

    /// Makes a move, and takes note of what came of it. `None` if the variants are out of step.
    fn make(&mut self, step: Move<'a>) -> Result<Option<Effect>, Found<'a>> {
        let thread = &mut self.thread;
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
        let dictionary = &mut self.generator.values.random.dictionary;
        let results = (effect.results.iter()).flat_map(|data| data.chunks_exact(32).take(4));
        dictionary.remember(results.map(U256::from_be_slice));
        if let Some(call) = step.call().filter(|_| effect.succeeded && !step.is_view()) {
            let chain = &self.run.lanes[0].chain;
            self.succeeded += 1;
            if thread.moments.len() == MAX_MOMENTS {
                thread.moments.remove(1);
            }
            thread.moments.push([chain.time(), chain.block_number()]);
            let contract = self.run.contract.unwrap_or_default();
            let youngest = self.run.children().len().checked_sub(1).map(stand_in);
            let accounts = youngest.into_iter().chain([call.from, contract]);
            dictionary.remember(words(&call.args).into_iter().take(8));
            dictionary.remember(accounts.map(|it| it.into_word().into()));
            dictionary.remember([call.value, chain.balance(contract), chain.time()]);
        }
        if !step.is_view() {
            thread.history.push(step);
        }
        Ok(Some(effect))
    }
}

impl<'a> Subject for Fuzzer<'a> {
    type State = State<'a>;
    type Fault = Found<'a>;

    fn random(&mut self) -> &mut Random {
        &mut self.generator.values.random
    }

    fn spent(&self) -> u64 {
        self.sent
    }

    fn save(&self) -> State<'a> {
        State {
            saved: self.run.save().into(),
            thread: self.thread.clone(),
        }
    }

    fn restore(&mut self, state: &State<'a>) {
        self.run.restore(&state.saved);
        (self.thread, self.has_moved) = (state.thread.clone(), false);
    }

    fn generate(&mut self) -> Result<Progress, Found<'a>> {
        let step = self.generator.next(&mut self.thread, &mut self.run);
        self.explore(step)
    }

    /// The pending moves, and then the scenario's, unless nothing has changed that they could show.
    fn follow(&mut self) -> Result<Progress, Found<'a>> {
        if !self.thread.pending.is_empty() {
            return self.generate();
        }
        match self.thread.follow().filter(|_| self.has_moved) {
            Some(step) => self.explore(step),
            None => Ok(Progress::Over),
        }
    }

    /// A scenario's call with every boundary of one input.
    fn aim(&mut self) -> Vec<State<'a>> {
        if self.unswept.is_empty() {
            return Vec::new();
        }
        let index = self.generator.values.random.below(self.unswept.len());
        let (mut state, input) = self.unswept.swap_remove(index);
        let next = std::iter::from_fn(|| state.thread.follow()).find(Move::is_transaction);
        let Some(Move::Call(call)) = next else {
            return Vec::new();
        };
        self.run.restore(&state.saved);
        let lanes = 0..self.run.lanes.len();
        let mut numbers = input.boundaries(&call, &mut self.run, lanes);
        numbers.extend(input.extremes(&call, &self.run));
        if input == Input::Sender {
            let senders = self.generator.senders.iter().take(MAX_SWEPT_SENDERS);
            numbers.extend(senders.map(|sender| U256::from_be_slice(&sender[..])));
        }
        let aimed = numbers.into_iter().filter_map(|number| {
            let mut state = state.clone();
            state.thread.pending = input.moves(&call, number, &self.run)?;
            Some(state)
        });
        aimed.collect()
    }
}
