//! One step of a scenario: what is done, and what should come of it.

use alloy_primitives::Bytes;

use crate::{Integer, Value};

/// One step of a scenario.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// What is done.
    pub action: Action,
    /// What is addressed instead of the contract. A step to a helper is not measured.
    pub to: Option<String>,
    /// The wei that a transaction carries.
    pub value: Integer,
    /// What should come of it.
    pub expectation: Expectation,
    /// A name for each contract that it creates, in order, and where the study has its ABI.
    pub creates: Vec<(String, String)>,
}

/// What a step does. `from` is the name of an account, or an address in hex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// A transaction that deploys the contract.
    Deploy { from: String, args: Vec<Value> },
    /// A transaction that calls a function.
    Call {
        from: String,
        function: String,
        args: Vec<Value>,
    },
    /// A transaction without calldata.
    Send { from: String },
    /// A transaction with exactly this calldata.
    Data { from: String, data: Bytes },
    /// Posts the signed log of a channel.
    Post {
        from: String,
        /// Without it, the newest channel that is open.
        instance: Option<u64>,
        /// Without it, all that have been signed.
        messages: Option<usize>,
        dispute: bool,
    },
    /// A read that changes nothing and is not measured.
    View {
        from: Option<String>,
        function: String,
        args: Vec<Value>,
    },
    /// Moves the clock.
    Wait { seconds: u64 },
    /// Moves the block number and the clock.
    Mine { blocks: u64, seconds: u64 },
    /// Checks how a balance has changed since the scenario began.
    Balance { of: Value, gained: Integer },
}

impl Action {
    /// Who sends it, if it is a transaction.
    pub fn sender(&self) -> Option<&str> {
        match self {
            Self::Deploy { from, .. }
            | Self::Call { from, .. }
            | Self::Send { from }
            | Self::Post { from, .. }
            | Self::Data { from, .. } => Some(from),
            Self::View { .. } | Self::Wait { .. } | Self::Mine { .. } | Self::Balance { .. } => {
                None
            }
        }
    }
}

/// What should come of a transaction or a view.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// It succeeds, whatever it returns.
    Succeeds,
    /// It succeeds, and returns these values.
    Returns(Vec<Value>),
    /// It reverts, for whatever reason.
    Reverts,
    /// It reverts with this reason.
    RevertsWith(String),
}

impl Step {
    /// A step that addresses the contract, carries no Ether and should succeed.
    pub fn new(action: Action) -> Self {
        Self {
            action,
            to: None,
            value: Integer::from(0),
            expectation: Expectation::Succeeds,
            creates: Vec::new(),
        }
    }

    /// Addresses `helper` instead of the contract.
    pub fn to(&mut self, helper: &str) -> &mut Self {
        self.to = Some(helper.into());
        self
    }

    /// Sends `wei` along.
    pub fn value(&mut self, wei: impl Into<Integer>) -> &mut Self {
        self.value = wei.into();
        self
    }

    /// Expects these results, one for each output of the function.
    pub fn returns(&mut self, values: Vec<Value>) -> &mut Self {
        self.expectation = Expectation::Returns(values);
        self
    }

    /// Expects a revert.
    pub fn reverts(&mut self) -> &mut Self {
        self.expectation = Expectation::Reverts;
        self
    }

    /// Expects a revert with `reason`: a text, or a custom error such as `TooLow(@bob, 5)`.
    pub fn reverts_with(&mut self, reason: &str) -> &mut Self {
        self.expectation = Expectation::RevertsWith(reason.into());
        self
    }
}
