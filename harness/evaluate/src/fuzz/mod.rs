//! `--fuzz`: compares a study's variants on generated transactions.
//!
//! Each episode starts in a state that a scenario reaches, or in one that an earlier episode reached
//! on a new path, and makes a few moves from there.

mod domain;
mod generate;
mod landmarks;
mod moves;
mod play;
mod shrink;
mod steer;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{Address, U256};
use prisma_compiler::Fork;

use self::generate::{Generator, Thread};
use self::moves::{Call, Move, Writer};
use self::play::{Effect, Stop, play};
use self::shrink::{Finding, Shrinker};
use self::values::{Values, words};
use crate::build::Variant;
use crate::console::say;
use crate::measure::{GAS_LIMIT, Run, Saved, Stage};
use crate::plan::{self, Script};
use crate::study::Study;
use crate::{Error, Result};

/// Of the scenarios' states, and of those that were discovered.
const MOST_ORIGINS: usize = 600;
const MOST_MOMENTS: usize = 8;
const LONGEST_EPISODE: usize = 10;
/// How far an episode follows its scenario afterwards, where a wrong state may come to light.
const LONGEST_SEQUEL: usize = 20;

#[derive(Clone, Copy, Debug)]
pub struct Campaign {
    pub transactions: u64,
    pub seed: u64,
}

/// A state from which episodes start.
struct Origin<'a> {
    saved: Saved,
    thread: Thread<'a>,
    recent: Vec<U256>,
}

struct Fuzzer<'a> {
    run: Run<'a>,
    generator: Generator<'a>,
    /// For each scenario.
    origins: Vec<Vec<Origin<'a>>>,
    discovered: Vec<Origin<'a>>,
    /// Each function's name, with the gas of each path that it has taken, and with how large amounts.
    paths: BTreeSet<(&'a str, u64, usize)>,
    sent: u64,
    succeeded: u64,
}

/// The moves that led to a difference, and that difference.
type Found<'a> = (Vec<Move<'a>>, Error);

impl Campaign {
    /// Fails with the first difference, shrunk to a scenario.
    pub fn run(self, study: &Study, variants: &[Variant], fork: Fork) -> Result<()> {
        let name = &study.name;
        if variants.len() < 2 {
            say(format_args!(
                "note: study `{name}` has one variant, so nothing is fuzzed"
            ));
            return Ok(());
        }
        let scripts = plan::plan(study, variants)?;
        let stage = Stage::new(study, variants, fork);
        domain::check(&stage)?;
        let abi = &variants[0].contract.abi;
        let scenarios: Vec<Vec<Move>> = (scripts.iter())
            .map(|script| (script.steps.iter().filter_map(|step| Move::of(step, abi))).collect())
            .collect();
        let accounts = accounts(&scripts);
        let funded = accounts.keys().copied().collect();
        let run = stage.begin(&scripts[0], &funded)?;
        let start = run.save();

        let stated = landmarks::stated(variants, &scenarios);
        let mut values = Values::new(self.seed, stated, landmarks::coded(variants));
        let helpers = scripts[0].helper_deployers.iter().map(|it| it.create(0));
        values.addresses = accounts.keys().copied().chain(helpers).collect();
        let mut fuzzer = Fuzzer {
            run,
            generator: Generator::new(values, accounts.keys().copied().collect(), abi),
            origins: Vec::new(),
            discovered: Vec::new(),
            paths: BTreeSet::new(),
            sent: 0,
            succeeded: 0,
        };
        let Err((moves, error)) = fuzzer.search(&scenarios, &start, self.transactions) else {
            say(format_args!(
                "study `{name}`: the variants agree on {} generated transactions (seed {}), of \
                 which {} succeeded",
                fuzzer.sent, self.seed, fuzzer.succeeded
            ));
            return Ok(());
        };
        let at = format!(
            "{}: study `{name}`, generated transaction {} of seed {}",
            study.manifest.place, fuzzer.sent, self.seed
        );
        let Some(mut finding) = Shrinker::new(&mut fuzzer.run, &start).shrink(moves) else {
            return Err(error.at(at));
        };
        let step = finding.moves.len();
        if !finding.moves.iter().any(Move::is_deployment) {
            // A helper's variants differ. But every scenario has a deployment.
            let deployment = scenarios.iter().flatten().find(|it| it.is_deployment());
            finding.moves.extend(deployment.cloned());
            finding.course.push((None, true));
        }
        let scenario = self.scenario(&finding, &stage, &accounts);
        let error = finding.error;
        Err(Error::failed(format!(
            "{at}: {error}\nhelp: step {step} of this scenario shows it. To keep it, add it to the \
             study\n\n{scenario}"
        )))
    }

    fn scenario(
        self,
        found: &Finding,
        stage: &Stage,
        accounts: &BTreeMap<Address, String>,
    ) -> String {
        let mut name = format!("found with seed {}", self.seed);
        while stage.study.scenarios.iter().any(|other| other.name == name) {
            name += ", again";
        }
        let mut text = format!("[[scenario]]\nname = \"{name}\"\nsteps = [\n");
        for (step, &(contract, succeeds)) in found.moves.iter().zip(&found.course) {
            let writer = Writer {
                stage,
                accounts,
                contract,
            };
            text += &format!("  {},\n", writer.step(step, succeeds));
        }
        text + "]"
    }
}

/// Everyone that a scenario names, and one whom none does.
fn accounts(scripts: &[Script]) -> BTreeMap<Address, String> {
    let mut accounts: BTreeMap<_, _> = scripts.iter().flat_map(|it| it.names.clone()).collect();
    let mut name = String::from("stranger");
    while accounts.values().any(|other| other.to_lowercase() == name) {
        name += "'";
    }
    accounts.insert(prisma_scenario::address(&name), name);
    accounts
}

/// A state that holds large amounts lets later calls through that no scenario's state does.
fn path<'a>(call: &Call<'a>, effect: &Effect) -> (&'a str, u64, usize) {
    let numbers = call.args.iter().filter_map(|arg| Some(arg.as_uint()?.0));
    let largest = numbers.fold(call.value, U256::max);
    (call.entry.name(), effect.work, largest.bit_len() / 48)
}

impl<'a> Fuzzer<'a> {
    fn search(
        &mut self,
        scenarios: &'a [Vec<Move<'a>>],
        start: &Saved,
        count: u64,
    ) -> Result<(), Found<'a>> {
        let stride = scenarios
            .iter()
            .map(Vec::len)
            .sum::<usize>()
            .div_ceil(MOST_ORIGINS);
        for moves in scenarios
            .iter()
            .step_by(scenarios.len().div_ceil(MOST_ORIGINS))
        {
            self.run.restore(start);
            self.survey(moves, stride)?;
        }
        (self.sent, self.succeeded) = (0, 0);
        while self.sent < count {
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
        self.generator.values.recent.clear();
        for (index, step) in moves.iter().enumerate() {
            if index % stride == 0 && (index == 0 || !step.is_view()) {
                origins.push(self.origin(&thread));
            }
            thread.follow();
            let effect = self.make(step.clone(), &mut thread)?;
            (thread.behind, thread.history) = (&moves[..=index], Vec::new());
            if let Some(call) = step.call() {
                self.generator.learn(call);
                self.paths.extend(effect.map(|it| path(call, &it)));
            }
        }
        origins.push(self.origin(&thread));
        self.origins.push(origins);
        Ok(())
    }

    fn origin(&self, thread: &Thread<'a>) -> Origin<'a> {
        Origin {
            saved: self.run.save(),
            thread: thread.clone(),
            recent: self.generator.values.recent.clone(),
        }
    }

    fn episode(&mut self, count: u64) -> Result<(), Found<'a>> {
        let values = &mut self.generator.values;
        let scenario = &self.origins[values.below(self.origins.len())];
        let origin = match values.below(100) {
            0..10 => scenario.first(),
            10..35 => values.pick(&self.discovered),
            35..60 => {
                let total = self.origins.iter().map(Vec::len).sum();
                self.origins.iter().flatten().nth(values.below(total))
            }
            _ => values.pick(scenario),
        };
        let origin = origin.unwrap_or(&scenario[0]);
        self.run.restore(&origin.saved);
        values.recent.clone_from(&origin.recent);
        let mut thread = origin.thread.clone();
        let length = 1 + values.below(LONGEST_EPISODE);
        let sequel = [0, 0, 3, LONGEST_SEQUEL][values.below(4)];

        let (succeeded, mut has_waited) = (self.succeeded, false);
        for index in 0..=length + sequel {
            let step = match index < length || thread.pending.is_some() {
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
                    ..MOST_ORIGINS => self.discovered.push(origin),
                    full => self.discovered[self.generator.values.below(full)] = origin,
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
        values.remember(results.map(U256::from_be_slice));
        if let Some(call) = step.call().filter(|_| effect.succeeded && !step.is_view()) {
            self.succeeded += 1;
            if thread.moments.len() == MOST_MOMENTS {
                thread.moments.remove(1);
            }
            thread.moments.push([chain.time(), chain.block_number()]);
            let contract = self.run.contract.unwrap_or_default();
            values.remember(words(&call.args).into_iter().take(8));
            values.remember([call.from, contract].map(|it| it.into_word().into()));
            values.remember([call.value, chain.balance(contract), chain.time()]);
        }
        if !step.is_view() {
            thread.history.push(step);
        }
        Ok(Some(effect))
    }
}
