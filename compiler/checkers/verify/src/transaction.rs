//! One move of the outside world against a contract.

use alloy_primitives::{Address, Bytes, Selector, U256};

/// A message, with what comes before it and how its callees behave.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transaction {
    /// Seconds that pass first.
    pub wait: u64,
    /// Ether that reaches the contract first, without a call, as from a self-destruct.
    pub gift: U256,
    /// Who gets the message.
    pub to: Recipient,
    /// What is sent.
    pub message: Message,
    /// The sender signs it itself, although it has code: it delegates (EIP-7702).
    pub delegates: bool,
    /// A party that is called gives the first of these that applies, or else accepts in silence.
    pub answers: Vec<Answer>,
    /// What the parties that are called send back.
    pub callbacks: Vec<Callback>,
}

/// What a transaction addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recipient {
    /// Creates the contract. The message's data is the encoded arguments of `init`.
    Deployment,
    /// The contract that is tested.
    #[default]
    Contract,
    /// Another contract, which may call ours.
    Other(Address),
}

/// A call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// The sender.
    pub from: Address,
    /// In wei.
    pub value: U256,
    /// The calldata.
    pub data: Bytes,
}

/// How a party ends a call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    /// `None` applies to every call.
    pub selector: Option<Selector>,
    /// It reverts with the data, and does not return it.
    pub reverts: bool,
    /// It spends all its gas, and so fails.
    pub burns: bool,
    /// What the caller gets back.
    pub data: Bytes,
}

/// A message that reaches the contract while it is calling a party.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callback {
    /// Counts the transaction's calls to parties, from zero.
    pub during: usize,
    /// What the contract gets.
    pub message: Message,
}

impl Transaction {
    /// A transaction without a wait or a gift, whose callees accept in silence.
    pub fn new(to: Recipient, from: Address, value: U256, data: impl Into<Bytes>) -> Transaction {
        let message = Message {
            from,
            value,
            data: data.into(),
        };
        Transaction {
            to,
            message,
            ..Transaction::default()
        }
    }
}
