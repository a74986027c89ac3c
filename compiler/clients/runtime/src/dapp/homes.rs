//! Where in a contract a party has sent its commitments.
//!
//! Anyone can copy a commitment into another instance. Opening it there would give the secret away
//! in the instance that it was made for.

use super::Connection;
use super::starts::Starts;
use super::store::StateFile;
use crate::Result;
use crate::chain::Kind;
use crate::chain::node::Node;
use crate::unwind::lock;
use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Home {
    /// No instance in particular, so any may ask for the opening.
    Contract,
    /// The party's own start with this number, whichever id the chain gives it.
    Start(usize),
    Instance(u64),
}

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    homes: BTreeSet<Home>,
}

impl Home {
    /// That of the steps which are sent over a connection.
    pub(super) fn of(connection: &Connection) -> Home {
        let start = connection.start_number().map(Home::Start);
        (start.or(connection.instance().map(Home::Instance))).unwrap_or(Home::Contract)
    }

    /// Notes that the party's commitments in this calldata go here. On a node, that comes first.
    pub(super) fn note(self, connection: &Connection, calldata: &[u8]) -> Result {
        if connection.snapshot().build.pin.instances.is_empty() {
            return Ok(());
        }
        let party = connection.party();
        for sealed in words(calldata).filter(|it| party.has_sealed(*it)) {
            match &party.chain.0 {
                Kind::Embedded(chain) => {
                    let key = (party.address(), connection.address(), sealed);
                    lock(&chain.homes).entry(key).or_default().insert(self);
                }
                Kind::Node(node) => {
                    let contract = StateFile::of(party, node, connection.address())?;
                    let _alone = contract.beside("sealed").await_claim()?;
                    let (version, mut homes) = (FORMAT_VERSION, homes_of(connection, sealed)?);
                    if homes.insert(self) {
                        file_of(connection, node, sealed)?.write(&Saved { version, homes })?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether the party has sent a commitment only to other instances, one of which is still open.
pub(super) fn belongs_elsewhere(connection: &Connection, sealed: B256) -> Result<bool> {
    if is_in_journal(connection, sealed) {
        return Ok(false);
    }
    let homes = homes_of(connection, sealed)?;
    if homes.is_empty() || homes.contains(&Home::Contract) || homes.contains(&Home::of(connection))
    {
        return Ok(false);
    }
    let (mut ids, mut is_open) = (Vec::new(), false);
    for home in homes {
        match (home, Starts::of(connection)?) {
            (Home::Instance(id), _) => ids.push(id),
            (Home::Start(number), Some(starts)) => match starts.outcome(number)? {
                Some(id) => ids.extend(id),
                None => is_open = true,
            },
            _ => {}
        }
    }
    for id in ids {
        if connection.instance() == Some(id) {
            return Ok(false);
        }
        let other = connection.snapshot().of_instance(id);
        is_open |= id > other.last_id()? || other.phase()?.is_some();
    }
    Ok(is_open)
}

/// This knows of the deployment too, and of what was sent before homes were noted.
fn is_in_journal(connection: &Connection, sealed: B256) -> bool {
    let links = [Some(connection), connection.root()].into_iter().flatten();
    links.filter_map(Connection::store).any(|store| {
        store.read(|journal| {
            let mut messages =
                (journal.transactions.iter()).map(|it| it.signed.message(Address::ZERO));
            messages.any(|it| words(&it.data).any(|word| word == sealed))
        })
    })
}

fn homes_of(connection: &Connection, sealed: B256) -> Result<BTreeSet<Home>> {
    let party = connection.party();
    let homes = match &party.chain.0 {
        Kind::Embedded(chain) => {
            let key = (party.address(), connection.address(), sealed);
            lock(&chain.homes).get(&key).cloned()
        }
        Kind::Node(node) => {
            let saved = file_of(connection, node, sealed)?.load::<Saved>(FORMAT_VERSION)?;
            saved.map(|it| it.homes)
        }
    };
    Ok(homes.unwrap_or_default())
}

fn file_of(connection: &Connection, node: &Node, sealed: B256) -> Result<StateFile> {
    let contract = StateFile::of(connection.party(), node, connection.address())?;
    Ok(contract.beside(&format!("sealed-{sealed:#x}")))
}

/// Counted from the end, where the arguments are.
fn words(calldata: &[u8]) -> impl Iterator<Item = B256> {
    calldata.rchunks_exact(32).map(B256::from_slice)
}
