//! The two chains: one in this process, and that of a node.

pub(crate) mod creation;
pub(crate) mod embedded;
pub(crate) mod local;
pub(crate) mod node;
mod settings;

pub use settings::{Confirmations, Settings};

use crate::Result;
use alloy_primitives::{Address, B256, Bytes, U256};
use embedded::Embedded;
use node::Node;
use node::link::{Http, Link};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Duration;

/// Where contracts run: an EVM in this process, or an Ethereum node. Clones are the same chain.
#[derive(Clone)]
pub struct Chain(pub(crate) Kind);

#[derive(Clone)]
pub(crate) enum Kind {
    Embedded(Arc<Embedded>),
    Node(Arc<Node>),
}

impl Chain {
    /// A fresh chain in this process.
    pub fn embedded() -> Chain {
        Chain(Kind::Embedded(Arc::default()))
    }

    /// The chain of the node at an `http` or `https` URL, with the default [`Settings`].
    pub fn connect(url: &str) -> Result<Chain> {
        Chain::connect_with(url, &Settings::default())
    }

    /// Like [`Chain::connect`], with other settings.
    pub fn connect_with(url: &str, settings: &Settings) -> Result<Chain> {
        Chain::over(Http::new(url)?, settings)
    }

    #[doc(hidden)]
    pub fn over(link: impl Link + 'static, settings: &Settings) -> Result<Chain> {
        let node = Node::connect(Box::new(link), settings)?;
        Ok(Chain(Kind::Node(Arc::new(node))))
    }

    /// The wei that an account holds in the newest confirmed block.
    pub fn balance(&self, account: Address) -> Result<U256> {
        self.read(|block| block.balance(account))
    }

    /// Runs `work` on the newest confirmed block, and again if that turns out to be gone.
    pub(crate) fn read<T>(&self, mut work: impl FnMut(Arc<dyn Block>) -> Result<T>) -> Result<T> {
        match &self.0 {
            Kind::Embedded(embedded) => work(embedded.head()),
            Kind::Node(node) => node.viewing(|view| work(view.confirmed.clone())),
        }
    }

    /// The time since some fixed moment.
    pub(crate) fn clock(&self) -> Duration {
        match &self.0 {
            Kind::Embedded(embedded) => Duration::from_secs(embedded.header().time),
            Kind::Node(node) => node.now(),
        }
    }

    pub(crate) fn is_for_development(&self) -> bool {
        self.node().is_none_or(|it| it.is_for_development)
    }

    pub(crate) fn node(&self) -> Option<&Node> {
        match &self.0 {
            Kind::Embedded(_) => None,
            Kind::Node(node) => Some(node),
        }
    }
}

/// The chain's state after one block. It never changes.
pub(crate) trait Block: Send + Sync {
    fn header(&self) -> Header;
    /// The blocks of the embedded chain have none, as they are never replaced.
    fn id(&self) -> Option<BlockId>;
    fn balance(&self, account: Address) -> Result<U256>;
    fn code(&self, account: Address) -> Result<Bytes>;
    fn storage(&self, account: Address, slot: U256) -> Result<U256>;

    /// Reads slots together that are about to be wanted one by one.
    fn foresee(&self, _account: Address, _slots: &[U256]) -> Result {
        Ok(())
    }

    /// Runs a message and forgets its effects.
    fn call(&self, message: &Message) -> Result<Bytes>;
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub chain_id: u64,
    /// As contracts see it, which need not be as the node counts.
    pub number: u64,
    pub time: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct BlockId {
    pub number: u64,
    pub hash: B256,
}

#[derive(Clone, PartialEq)]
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
