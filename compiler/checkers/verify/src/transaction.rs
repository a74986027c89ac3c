//! One move of the outside world against a contract.

use alloy_primitives::{Address, Bytes, Selector, U256};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transaction {
    /// Seconds that pass first.
    pub wait: u64,
    /// Ether that reaches the contract first, without a call, as from a self-destruct.
    pub gift: U256,
    pub to: Recipient,
    pub message: Message,
    /// The sender signs it itself, although it has code: it delegates (EIP-7702).
    pub delegates: bool,
    /// A party that is called gives the first of these that applies, or else accepts in silence.
    pub answers: Vec<Answer>,
    pub callbacks: Vec<Callback>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recipient {
    /// Creates the contract. The message's data is the encoded arguments of `init`.
    Deployment,
    #[default]
    Contract,
    /// Another contract, which may call ours.
    Other(Address),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    pub from: Address,
    pub value: U256,
    pub data: Bytes,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    /// `None` applies to every call.
    pub selector: Option<Selector>,
    pub reverts: bool,
    /// It spends all its gas, and so fails.
    pub burns: bool,
    pub data: Bytes,
}

/// A message that reaches the contract while it is calling a party.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callback {
    /// Counts the transaction's calls to parties, from zero.
    pub during: usize,
    pub message: Message,
}

impl Transaction {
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
