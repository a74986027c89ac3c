//! Chooses the transactions on which a contract's forms are compared.

mod arguments;
mod exhaustive;
mod logs;
mod messages;
mod shrink;
mod walk;

pub use exhaustive::Depth;
pub use shrink::{replay, shrink};

use crate::chain::Ending;
use crate::compare::{Disagreement, Outcome, Run, Target};
use crate::transaction::{Recipient, Transaction};
use messages::Messages;
use prisma_fuzz::Search;
use prisma_ir::StepId;
use prisma_source::with_deep_stack;
use std::collections::{BTreeMap, BTreeSet};
use walk::Walk;

/// So many words of data or state take about as long to compare as a small transaction does.
const WORDS_PER_TRANSACTION: usize = 512;
/// In moves.
pub const WALK_LENGTH: usize = 30;

pub struct Explorer<'t> {
    target: &'t Target,
    messages: Messages,
    /// The transactions so far, where one with much data counts as several.
    spent: usize,
    /// The size of the smallest state.
    state_words: usize,
    /// Hears after each transaction how many have been compared.
    pub progress: &'t dyn Fn(usize),
    pub coverage: Coverage,
}

/// What has been compared.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// How many transactions were sent.
    pub transactions: usize,
    /// How many of them succeeded.
    pub accepted: usize,
    /// How many transactions could not be compared, for each reason.
    pub inconclusive: BTreeMap<&'static str, usize>,
    /// Whether a deployment did.
    pub deployed: bool,
    /// Whether a number was too large for its bits, and went to a slot of its own.
    pub spilled: bool,
    /// The steps that ran to their end.
    pub steps: BTreeSet<StepId>,
    /// The ABI names of the steps and entries that did.
    pub methods: BTreeSet<String>,
    /// Those that ran out of gas after a callee had burnt its own.
    pub starved: BTreeSet<String>,
}

impl Coverage {
    fn reached(&self) -> usize {
        self.steps.len() + self.methods.len()
    }
}

impl Target {
    /// Compares the forms on about so many random transactions.
    ///
    /// The error describes a disagreement, cut down to the transactions that it needs.
    pub fn attack(&self, seed: u64, transactions: usize) -> Result<Coverage, String> {
        self.explore(seed, |mut explorer| {
            explorer.at_random(transactions, WALK_LENGTH)?;
            Ok(explorer.coverage)
        })
    }

    /// Compares them on `scenario`, and on so many random `moves` from each state that it reaches.
    ///
    /// Gives whether each of the scenario's transactions was accepted.
    pub fn attack_along(
        &self,
        scenario: &[Transaction],
        seed: u64,
        moves: usize,
    ) -> Result<Vec<bool>, String> {
        self.explore(seed, |mut explorer| explorer.along(scenario, moves))
    }

    fn explore<T: Send>(
        &self,
        seed: u64,
        search: impl FnOnce(Explorer) -> Result<T, Disagreement> + Send,
    ) -> Result<T, String> {
        with_deep_stack(|| {
            search(Explorer::new(self, seed)).map_err(|found| shrink(self, found).describe(self))
        })
    }
}

impl<'t> Explorer<'t> {
    pub fn new(target: &'t Target, seed: u64) -> Self {
        Explorer {
            target,
            messages: Messages::new(target.program(), seed),
            spent: 0,
            state_words: arguments::state_words(&target.machine.program),
            progress: &|_| {},
            coverage: Coverage::default(),
        }
    }

    /// Walks of up to `length` moves from a new deployment, or from where a step or function
    /// was first reached, until `budget` transactions are spent.
    pub fn at_random(&mut self, budget: usize, length: usize) -> Result<(), Disagreement> {
        let start = Run::new(self.target);
        let end = (self.spent + budget) as u64;
        let (mut search, mut walk) = (Search::new(length..=length), self.walk(&start));
        search.begin_seed(&mut walk);
        search.run(&mut walk, end)
    }

    /// Follows `scenario`, and leaves it for a walk of `length` moves in each state that it reaches.
    /// Gives whether each of the scenario's transactions was accepted.
    fn along(
        &mut self,
        scenario: &[Transaction],
        length: usize,
    ) -> Result<Vec<bool>, Disagreement> {
        let mut run = Run::new(self.target);
        let mut verdicts = Vec::new();
        for transaction in scenario {
            if transaction.to == Recipient::Deployment && run.source().deployed {
                run = run.again();
            }
            let before = run.fingerprint();
            verdicts.push(self.send(&mut run, transaction)?.accepted());
            if run.source().deployed
                && (run.fingerprint() != before || transaction.to == Recipient::Deployment)
            {
                Search::new(length..=length).episode(&mut self.walk(&run), u64::MAX)?;
            }
        }
        Ok(verdicts)
    }

    fn walk<'e>(&'e mut self, start: &'e Run<'t>) -> Walk<'e, 't> {
        Walk {
            explorer: self,
            start,
            run: start.clone(),
        }
    }

    /// For how many small transactions one with so many words of data counts.
    fn cost(&self, words: usize) -> usize {
        1 + (words + self.state_words) / WORDS_PER_TRANSACTION
    }

    /// In words.
    fn bulk(transaction: &Transaction, outcome: &Outcome) -> usize {
        let callbacks = transaction.callbacks.iter().map(|it| &it.message.data);
        let answers = transaction.answers.iter().map(|it| &it.data);
        let data = callbacks
            .chain(answers)
            .chain([&transaction.message.data, &outcome.trace.output]);
        data.map(|it| it.len() / 32).sum()
    }

    fn send(&mut self, run: &mut Run, transaction: &Transaction) -> Result<Outcome, Disagreement> {
        let outcome = run.send(transaction)?;
        self.spent += self.cost(Self::bulk(transaction, &outcome));
        let coverage = &mut self.coverage;
        coverage.transactions += 1;
        (self.progress)(coverage.transactions);

        if let Some(why) = outcome.inconclusive {
            *coverage.inconclusive.entry(why).or_default() += 1;
        }
        let source = run.source();
        let is_ours = transaction.to == Recipient::Contract;
        let method = source
            .interface
            .find(&transaction.message.data)
            .filter(|_| is_ours);
        let name = method.map(|method| method.name.to_owned());
        if outcome.trace.ending == Ending::Exhausted
            && transaction.answers.iter().any(|it| it.burns)
        {
            coverage.starved.extend(name);
        } else if outcome.accepted() {
            coverage.accepted += 1;
            coverage.deployed = true;
            if !coverage.spilled && self.target.applied.contains("spill") {
                let last = run.chain.storage().into_keys().next_back();
                coverage.spilled = last.is_some_and(|slot| slot.leading_ones() >= 32);
            }
            coverage.steps.extend(source.notes.step);
            coverage.methods.extend(name);
            self.messages.remember(&transaction.message.data);
            self.messages.remember(&outcome.trace.output);
        }
        Ok(outcome)
    }
}
