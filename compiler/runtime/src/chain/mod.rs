//! The two chains, behind one interface.

pub(crate) mod embedded;
pub(crate) mod local;
mod node;
mod rpc;
mod transaction;

use crate::{Key, Result};
use alloy_primitives::{Address, B256, Bytes, LogData, U256};
use embedded::Embedded;
use std::sync::Arc;
use std::time::Duration;
pub(crate) use transaction::Pending;

/// How long a node may be away before a client gives up.
pub(crate) const PATIENCE_SECONDS: u64 = 60;

/// Where contracts run: an EVM in this process, or an Ethereum node. Clones are the same chain.
#[derive(Clone)]
pub struct Chain(pub(crate) Kind);

#[derive(Clone)]
pub(crate) enum Kind {
    Embedded(Arc<Embedded>),
    Node(Arc<node::Node>),
}

impl Chain {
    /// A fresh chain in this process.
    pub fn embedded() -> Chain {
        Chain(Kind::Embedded(Arc::default()))
    }

    /// The chain of the node at an `http` or `https` URL. A node that is away is tried again for a
    /// minute.
    pub fn connect(url: &str) -> Result<Chain> {
        Chain::connect_with_patience(url, Duration::from_secs(PATIENCE_SECONDS))
    }

    /// Like [`Chain::connect`], with another bound on how long the node may be away.
    pub fn connect_with_patience(url: &str, patience: Duration) -> Result<Chain> {
        let node = node::Node::connect(rpc::Rpc::new(url, patience)?)?;
        Ok(Chain(Kind::Node(Arc::new(node))))
    }

    /// The wei that an account holds in the newest block.
    pub fn balance(&self, account: Address) -> Result<U256> {
        self.ledger().head()?.balance(account)
    }

    pub(crate) fn ledger(&self) -> &dyn Ledger {
        match &self.0 {
            Kind::Embedded(embedded) => &**embedded,
            Kind::Node(node) => &**node,
        }
    }
}

/// Gets a transaction before it is sent, so that [`Ledger::settle`] can take over if this process
/// ends, and `None` once its fate is certain.
pub(crate) type Journal<'a> = &'a dyn Fn(Option<&Pending>) -> Result;

pub(crate) trait Ledger {
    fn head(&self) -> Result<Arc<dyn Block>>;

    /// Sends a transaction and waits for it.
    fn send(&self, key: &Key, message: &Message, journal: Journal<'_>) -> Result<Receipt>;

    /// Waits until a transaction that may have been sent is in a block, or never can be.
    fn settle(&self, pending: &Pending) -> Result;

    fn logs(&self, contract: Address, topic: B256) -> Result<Vec<LogData>>;

    /// The hash of the first block, where it is known.
    fn genesis(&self) -> Option<B256>;
}

/// The chain's state after one block. It never changes.
pub(crate) trait Block: Send + Sync {
    fn header(&self) -> Header;
    fn balance(&self, account: Address) -> Result<U256>;
    fn code(&self, account: Address) -> Result<Bytes>;
    fn storage(&self, account: Address, slot: U256) -> Result<U256>;

    /// Runs a message and forgets its effects.
    fn call(&self, message: &Message) -> Result<Bytes>;
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub chain_id: u64,
    pub number: u64,
    pub time: u64,
}

pub(crate) struct Message {
    pub from: Address,
    /// `None` deploys `data`.
    pub to: Option<Address>,
    pub value: U256,
    pub data: Bytes,
}

/// What a successful transaction gave.
pub(crate) struct Receipt {
    pub output: Bytes,
    pub created: Option<Address>,
}
