//! Scenarios: the workloads that `evaluate` runs on every variant of a study.
//!
//! A `study.toml` describes them as data. Where a workload needs loops, hashes or signatures, it
//! builds the same type in Rust:
//!
//! ```
//! use prisma_scenario::{Scenario, args};
//!
//! let mut paid = Scenario::new("the seller is paid");
//! paid.deploy("alice", args!["@alice", "@bob", 100]);
//! paid.call("bob", "pay", args![]).value(100).reverts_with("sender");
//! paid.call("alice", "pay", args![]).value(100);
//! paid.wait(3600);
//! paid.call("alice", "confirm", args![]);
//! paid.view("price", args![]).returns(args![100]);
//! paid.gained("@bob", 100);
//! assert_eq!(paid.steps.len(), 7);
//! ```

mod account;
mod step;
mod value;

pub use account::{Account, Signature, address, contract_address, helper_address};
pub use step::{Action, Expectation, Step};
pub use value::{Integer, Value};

/// The time at which every scenario starts. Only the steps that wait move the clock.
pub const START_TIME: u64 = 1_700_000_000;

/// The chain's identifier, which local development nodes use too.
pub const CHAIN_ID: u64 = 31_337;

/// A list of steps on a fresh chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scenario {
    /// What happens in it. Unique within a study.
    pub name: String,
    /// The steps, in order.
    pub steps: Vec<Step>,
}

impl Scenario {
    /// A scenario without steps.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            steps: Vec::new(),
        }
    }

    /// `from` deploys the contract. Later steps address the contract deployed last.
    pub fn deploy(&mut self, from: &str, args: Vec<Value>) -> &mut Step {
        self.push(Action::Deploy {
            from: from.into(),
            args,
        })
    }

    /// `from` sends a transaction to `function`, which is an ABI name or a whole signature.
    pub fn call(&mut self, from: &str, function: &str, args: Vec<Value>) -> &mut Step {
        self.push(Action::Call {
            from: from.into(),
            function: function.into(),
            args,
        })
    }

    /// `from` sends a plain transfer of `wei`.
    pub fn send(&mut self, from: &str, wei: impl Into<Integer>) -> &mut Step {
        self.push(Action::Send { from: from.into() }).value(wei)
    }

    /// `from` sends a transaction with exactly this calldata.
    pub fn data(&mut self, from: &str, data: impl Into<alloy_primitives::Bytes>) -> &mut Step {
        self.push(Action::Data {
            from: from.into(),
            data: data.into(),
        })
    }

    /// `from` posts the signed log of the newest open channel, and opens its window.
    pub fn dispute(&mut self, from: &str) -> &mut Step {
        self.push(Action::Post {
            from: from.into(),
            instance: None,
            messages: None,
            dispute: true,
        })
    }

    /// Reads `function` without a transaction.
    pub fn view(&mut self, function: &str, args: Vec<Value>) -> &mut Step {
        self.push(Action::View {
            from: None,
            function: function.into(),
            args,
        })
    }

    /// Moves the clock forward.
    pub fn wait(&mut self, seconds: u64) {
        self.push(Action::Wait { seconds });
    }

    /// Moves the block number and the clock forward.
    pub fn mine(&mut self, blocks: u64, seconds: u64) {
        self.push(Action::Mine { blocks, seconds });
    }

    /// Expects the balance of `who` to have changed by `wei` since the scenario began.
    pub fn gained(&mut self, who: impl Into<Value>, wei: impl Into<Integer>) {
        self.push(Action::Balance {
            of: who.into(),
            gained: wei.into(),
        });
    }

    /// The time after the steps so far.
    pub fn now(&self) -> u64 {
        self.steps
            .iter()
            .fold(START_TIME, |time, step| match step.action {
                Action::Wait { seconds } | Action::Mine { seconds, .. } => {
                    time.saturating_add(seconds)
                }
                _ => time,
            })
    }

    fn push(&mut self, action: Action) -> &mut Step {
        self.steps.push_mut(Step::new(action))
    }
}

/// A list of [`Value`]s of mixed types. Nest it for structs and tuples.
#[macro_export]
macro_rules! args {
    ($($value:expr),* $(,)?) => {
        ::std::vec::Vec::<$crate::Value>::from([$($crate::Value::from($value)),*])
    };
}
