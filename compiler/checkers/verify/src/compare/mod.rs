//! The lemmas and the theorem: after each transaction, the source program, the program after each
//! protocol pass, and the bytecode have done the same.

mod leaves;
mod replay;
mod state;
mod target;

pub use replay::Replay;
pub use target::{PARTIES, Target};

use crate::chain::{Ending, Testbed, Trace};
use crate::describe;
use crate::interpreter::{Abort, Call, Instance, Notes, Others};
use crate::transaction::{Recipient, Transaction};
use alloy_primitives::{Address, LogData};
use prisma_ir::Arm;
use revm::bytecode::Bytecode;
use state::{Probes, Reading};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// One contract's life, in all its forms at once.
#[derive(Clone)]
pub struct Run<'t> {
    pub target: &'t Target,
    pub chain: Testbed,
    /// The source program, then the program after each pass.
    instances: Vec<Instance<'t>>,
    probes: Rc<Probes<'t>>,
    /// The probes' code, once the contract is deployed.
    inspecting_code: Option<Bytecode>,
    /// For each declared field that has been read, and whose slots have not changed since.
    readings: BTreeMap<usize, Rc<Reading>>,
    /// The transactions that led here, without those that changed nothing.
    pub history: Vec<Transaction>,
}

/// What all forms agree on.
pub struct Outcome {
    pub trace: Trace,
    pub logs: Vec<LogData>,
    /// Why they could not be compared. The transaction is then undone.
    pub inconclusive: Option<&'static str>,
}

/// The first transaction on which two forms differ, after those that led to it.
#[derive(Clone, Debug)]
pub struct Disagreement {
    /// The part of the compiler between the two forms.
    pub culprit: String,
    pub detail: String,
    pub transactions: Vec<Transaction>,
}

const BACK_END: &str = "the back end";

impl<'t> Run<'t> {
    pub fn new(target: &'t Target) -> Self {
        Run {
            target,
            chain: target.genesis(),
            instances: target
                .stages
                .iter()
                .map(|(_, program)| Instance::new(program))
                .collect(),
            probes: Rc::new(Probes::new(&target.machine)),
            inspecting_code: None,
            readings: BTreeMap::new(),
            history: Vec::new(),
        }
    }

    /// A run for a second deployment on the same chain.
    pub fn again(self) -> Self {
        Run {
            chain: self.chain,
            ..Run::new(self.target)
        }
    }

    pub fn source(&self) -> &Instance<'t> {
        &self.instances[0]
    }

    /// A contract is deployed once, before it is called.
    pub fn expects(&self, transaction: &Transaction) -> bool {
        match transaction.to {
            Recipient::Deployment => !self.source().deployed,
            Recipient::Contract => self.source().deployed,
            Recipient::Other(_) => true,
        }
    }

    /// Sends a transaction that the run [expects](Run::expects).
    pub fn send(&mut self, transaction: &Transaction) -> Result<Outcome, Disagreement> {
        let outcome = self
            .compare(transaction)
            .map_err(|(culprit, detail)| Disagreement {
                culprit,
                detail,
                transactions: self.history.iter().chain([transaction]).cloned().collect(),
            })?;
        if outcome.accepted() || transaction.wait > 0 || !transaction.gift.is_zero() {
            self.history.push(transaction.clone());
        }
        Ok(outcome)
    }

    /// The good semantics: whether an honest client of `sender` would play this waiting arm.
    pub fn admits(&self, arm: (Option<u64>, &'t Arm), sender: Address) -> bool {
        let call = Call {
            from: sender,
            to: self.chain.contract,
            ..Call::default()
        };
        let mut outside = Replay::new(&self.chain, &[]);
        self.source().clone().admits(arm, &call, &mut outside) == Ok(true)
    }

    /// Equal for two runs that will go on alike.
    pub fn fingerprint(&self) -> u64 {
        let state = &self.source().state;
        let mut hasher = DefaultHasher::new();
        (&state.fields, &state.channels).hash(&mut hasher);
        for (id, waiting) in &state.waiting {
            (id, waiting.identity()).hash(&mut hasher);
        }
        (
            self.chain.storage(),
            self.chain.balance(),
            self.chain.clock().now,
        )
            .hash(&mut hasher);
        hasher.finish()
    }

    fn compare(&mut self, transaction: &Transaction) -> Result<Outcome, (String, String)> {
        self.chain.prepare(transaction);
        for instance in &mut self.instances {
            instance.notes = Notes::default();
            instance.state.logs.clear();
            instance.state.balance += transaction.gift;
        }
        let receipt = self.chain.execute(transaction, &self.target.creation);
        let mut outcome = Outcome {
            trace: receipt.trace.clone(),
            logs: receipt.logs.clone(),
            inconclusive: None,
        };
        let mut instances = self.instances.clone();
        let verdicts: Vec<Result<(), Abort>> = instances
            .iter_mut()
            .map(|instance| self.follow(instance, transaction, &outcome))
            .collect();
        outcome.inconclusive = verdicts.iter().find_map(|verdict| match verdict {
            Err(Abort::Inconclusive(why)) => Some(*why),
            _ => None,
        });
        if outcome.inconclusive.is_some() {
            return Ok(outcome);
        }
        self.blame(&verdicts)?;
        self.instances = instances;
        for instance in &mut self.instances {
            // The chain knows these from now on.
            instance.state.others = Others::default();
        }
        if outcome.accepted() {
            for (slot, _) in receipt.slots(self.chain.contract).filter(|it| it.1) {
                self.readings.retain(|_, it| !it.slots.contains(&slot));
            }
            self.chain.commit(receipt);
            self.compare_states()?;
        }
        Ok(outcome)
    }

    fn follow(
        &self,
        instance: &mut Instance,
        transaction: &Transaction,
        outcome: &Outcome,
    ) -> Result<(), Abort> {
        if replay::is_exhausted(&outcome.trace, self.chain.contract) {
            return Err(replay::EXHAUSTED);
        }
        match transaction.to {
            Recipient::Deployment => replay::enter(instance, &outcome.trace, &self.chain)?,
            _ => replay::follow(instance, &outcome.trace, &self.chain)?,
        }
        if instance.state.logs == outcome.logs {
            return Ok(());
        }
        Err(replay::diverged(
            &emits(&instance.state.logs),
            &emits(&outcome.logs),
        ))
    }

    /// Each form was held to the bytecode. The fault lies where the verdict first changes.
    fn blame(&self, verdicts: &[Result<(), Abort>]) -> Result<(), (String, String)> {
        let Some(Err(Abort::Diverged(detail))) = verdicts.iter().find(|verdict| verdict.is_err())
        else {
            return Ok(());
        };
        let changed = verdicts.iter().position(|verdict| *verdict != verdicts[0]);
        Err((
            changed.map_or(BACK_END.into(), |stage| self.pass(stage)),
            detail.clone(),
        ))
    }

    fn pass(&self, stage: usize) -> String {
        format!("the pass `{}`", self.target.stages[stage].0)
    }
}

impl Outcome {
    pub fn accepted(&self) -> bool {
        self.inconclusive.is_none() && self.trace.ending == Ending::Returned
    }
}

fn emits(logs: &[LogData]) -> String {
    let logs = logs.iter().map(|log| {
        let topics = describe::words(&log.topics().concat());
        format!("topics {topics} with data {}", describe::words(&log.data))
    });
    format!("emits [{}]", logs.collect::<Vec<_>>().join("; "))
}
