//! A party's link to a deployed contract.

use super::store::Store;
use super::{Contract, Event, Snapshot};
use crate::chain::Message;
use crate::custom_error::ErrorShape;
use crate::party::context::{self, Context, Entered};
use crate::unwind::lock;
use crate::value::abi::decode;
use crate::{Error, Party, Portable, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, U256};
use std::fmt;
use std::sync::{Arc, Mutex};

#[derive(Clone)]
pub struct Connection(Arc<Shared>);

struct Shared {
    party: Party,
    address: Address,
    snapshot: Mutex<Snapshot>,
    store: Option<Store>,
    errors: &'static [ErrorShape],
}

impl Connection {
    pub(crate) fn open(party: &Party, address: Address, contract: &Contract) -> Result<Connection> {
        let block = party.chain.ledger().head()?;
        let code = block.code(address)?;
        if code.is_empty() {
            return Err(Error::NoContract(address));
        }
        let mut builds = contract.builds.iter();
        let known = builds.find_map(|build| Some((build, build.inspector_for(&code)?)));
        let (build, inspector) = known.ok_or(Error::OtherContract(address))?;
        let store = Store::of(party, block.header().chain_id, address)?;
        let snapshot = Snapshot::new(block, address, party.address(), build, inspector);
        Ok(Connection(Arc::new(Shared {
            party: party.clone(),
            address,
            snapshot: Mutex::new(snapshot),
            store,
            errors: contract.errors,
        })))
    }

    pub fn address(&self) -> Address {
        self.0.address
    }

    /// Makes this the thread's party and contract, until the result is dropped.
    pub fn enter(&self) -> Entered {
        context::enter(Context::Attached(self.clone()))
    }

    pub fn snapshot(&self) -> Snapshot {
        lock(&self.0.snapshot).clone()
    }

    /// Calls a getter or view in the newest block.
    pub fn view<T: Portable>(&self, selector: &[u8], arguments: Vec<DynSolValue>) -> Result<T> {
        let message = Message {
            from: self.party().address(),
            to: Some(self.address()),
            value: U256::ZERO,
            data: self.snapshot().build.calldata(selector, arguments),
        };
        let answer = self.party().chain.ledger().head()?.call(&message);
        decode(&answer.map_err(|error| error.explained(self.0.errors))?)
    }

    pub fn events<E: Event>(&self) -> Result<Vec<E>> {
        let logs = (self.party().chain.ledger()).logs(self.address(), E::TOPIC.into())?;
        let events = logs.iter().map(|log| {
            let topic = |index| log.topics().get(index).copied().unwrap_or(B256::ZERO);
            E::from_log(std::array::from_fn(topic), &log.data)
        });
        events.collect()
    }

    /// Moves on to the newest block.
    pub(crate) fn advance(&self) -> Result<Snapshot> {
        let newest = self.snapshot().at(self.party().chain.ledger().head()?);
        *lock(&self.0.snapshot) = newest.clone();
        Ok(newest)
    }

    pub(crate) fn party(&self) -> &Party {
        &self.0.party
    }

    pub(crate) fn store(&self) -> Option<&Store> {
        self.0.store.as_ref()
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.party().address(), self.address())
    }
}
