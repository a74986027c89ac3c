//! How contracts were created.

use super::{BlockId, Chain, Kind};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes};
use revm::Inspector;
use revm::interpreter::{CreateInputs, CreateOutcome};

#[derive(Clone)]
pub(crate) struct Creation {
    pub address: Address,
    /// Unless the node shows only the block.
    pub transaction: Option<B256>,
    /// The number of its block on a node, if that is known.
    pub block: Option<u64>,
    pub evidence: Evidence,
}

#[derive(Clone)]
pub(crate) enum Evidence {
    /// The code that ran to create it, with the constructor's arguments.
    Code(Bytes),
    /// Only the contract whose `CREATE` it was.
    Creator(Address),
}

/// Gets a contract's address and its code.
pub(crate) type Filter<'a> = &'a dyn Fn(Address, &Bytes) -> Result<bool>;

impl Chain {
    /// For a contract in the confirmed block. Fails with [`Error::Unverified`] if it is not found.
    pub(crate) fn creation_of(&self, address: Address) -> Result<Creation> {
        match &self.0 {
            Kind::Node(node) => node.creation_of(address),
            Kind::Embedded(embedded) => {
                let creation = lock(&embedded.creations).get(&address).cloned();
                creation.ok_or(Error::NoContract(address))
            }
        }
    }

    /// Those of a transaction, once it is confirmed.
    pub(crate) fn creations_by(&self, hash: B256, is_wanted: Filter) -> Result<Vec<Creation>> {
        match &self.0 {
            Kind::Node(node) => node.creations_by(hash, is_wanted),
            Kind::Embedded(embedded) => {
                let mut all = Vec::from_iter(lock(&embedded.creations).values().cloned());
                all.retain(|it| it.transaction == Some(hash));
                let head = embedded.head();
                select(all, &|address| is_wanted(address, &head.code(address)?))
            }
        }
    }
}

impl Creation {
    pub(super) fn with_code(address: Address, transaction: B256, code: Bytes) -> Creation {
        Creation {
            address,
            transaction: Some(transaction),
            block: None,
            evidence: Evidence::Code(code),
        }
    }

    pub(super) fn at(self, block: BlockId) -> Creation {
        let block = Some(block.number);
        Creation { block, ..self }
    }
}

pub(super) fn select(
    creations: impl IntoIterator<Item = Creation>,
    is_wanted: &dyn Fn(Address) -> Result<bool>,
) -> Result<Vec<Creation>> {
    let keep = |it: Creation| {
        is_wanted(it.address)
            .map(|yes| yes.then_some(it))
            .transpose()
    };
    creations.into_iter().filter_map(keep).collect()
}

/// Watches a message on revm. A creation that a caller reverts is listed too, but then its address
/// stays empty, or has a later entry.
#[derive(Default)]
pub(crate) struct Creations(Vec<(Address, Bytes)>);

impl Creations {
    pub(super) fn of(self, transaction: B256) -> impl Iterator<Item = (Address, Creation)> {
        let entry =
            move |(address, code)| (address, Creation::with_code(address, transaction, code));
        self.0.into_iter().map(entry)
    }
}

impl<Context> Inspector<Context> for Creations {
    fn create_end(&mut self, _: &mut Context, inputs: &CreateInputs, outcome: &mut CreateOutcome) {
        if let Some(address) = outcome.address.filter(|_| outcome.result.is_ok()) {
            self.0.push((address, inputs.init_code().clone()));
        }
    }
}
