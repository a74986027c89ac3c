//! Deploying a contract once, also if the process ends on the way.

use super::homes::Home;
use super::journal::{Basis, Record};
use super::starts::Starts;
use super::store::{StateFile, Store};
use super::transaction_manager::TransactionManager;
use super::{Connection, Dapp, Target, assemble, given_up, save};
use crate::chain::node::Node;
use crate::chain::{Kind, Message};
use crate::value::abi::encode;
use crate::{Error, Party, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{U256, keccak256};

pub fn deploy<D: Dapp>(party: &Party, arguments: Vec<DynSolValue>, value: U256) -> Result<D> {
    let code = [
        &D::CONTRACT.creation_on(&party.chain)[..],
        &encode(arguments),
    ]
    .concat();
    let message = party.message(None, value, code.into());
    let deployed = match &party.chain.0 {
        Kind::Node(node) => on_node(party, node, &message),
        Kind::Embedded(embedded) => {
            embedded.reach(D::CONTRACT.own_build().fork);
            party.send(embedded, &message).and_then(|receipt| {
                let address = receipt.created.expect("a deployment makes a contract");
                let connection = Connection::open(party, Target::trusted(address), D::CONTRACT)?;
                Home::Contract.note(&connection, &message.data)?;
                assemble(&connection)
            })
        }
    };
    deployed.map_err(|error| error.explained(D::CONTRACT.errors))
}

/// Until the contract has a journal, the deployment has one of its own.
fn on_node<D: Dapp>(party: &Party, node: &Node, message: &Message) -> Result<D> {
    let (creation, build) = (D::CONTRACT.creation, D::CONTRACT.own_build());
    node.viewing(|view| node.check_fork(build.fork, [creation, &build.pin.deployed], view))?;
    let file = StateFile::of(party, node, keccak256(creation))?;
    // If the file is in use, this is a second deployment, and not the first one started again.
    let claim = file.claim()?;
    let store = Store::open(claim.is_some().then(|| file.clone()), node.origin)?;
    store.keep_pin(&build.pin);
    let remove = || claim.as_ref().map_or(Ok(()), |_| file.remove());
    let attempt = || {
        let record = deliver(party, node, &store, message)?;
        let address = message.from.create(record.signed.nonce);
        Ok((
            record,
            Connection::open(party, Target::trusted(address), D::CONTRACT)?,
        ))
    };
    let delivered = match attempt() {
        // The chain has undone it at once.
        Err(Error::NoContract(_)) => attempt(),
        delivered => delivered,
    };
    let (record, connection) = match delivered {
        Ok(delivered) => delivered,
        Err(error) => {
            let last = store.read(|journal| journal.transactions.last().cloned());
            return Err(match (error, last) {
                (error, None) => remove().err().unwrap_or(error),
                (Error::NodeAway(why), Some(record)) => Error::NodeAway(format!(
                    "{why}; the contract may still appear at {}, and deploying again finds it",
                    message.from.create(record.signed.nonce)
                )),
                (error, _) => error,
            });
        }
    };
    let dapp = assemble(&connection)?;
    if let Some(store) = connection.store() {
        // Another test chain may have had a contract at the same address.
        store.update(|journal| {
            journal.start_afresh();
            journal.add(record.signed, record.basis, record.status);
        })?;
    }
    (Starts::of(&connection)?.iter()).try_for_each(Starts::start_afresh)?;
    save(&dapp)?;
    remove().map(|()| dapp)
}

fn deliver(party: &Party, node: &Node, store: &Store, message: &Message) -> Result<Record> {
    let taken = || {
        let mut records = store.read(|journal| journal.transactions.clone());
        records.retain(Record::is_taken);
        records.into_iter()
    };
    let is_this =
        |record: &Record| party.means_the_same(&record.signed.message(message.from), message);
    let mut manager = TransactionManager::new(node, &party.key, store);
    manager.settle(|_| Ok(()))?;
    for other in taken().filter(|it| !is_this(it)) {
        let address = message.from.create(other.signed.nonce);
        eprintln!("Note: an interrupted deployment with other arguments has made {address}.");
    }
    if !taken().any(|it| is_this(&it)) {
        manager.deliver(message, &Basis::default())?;
    }
    taken().rfind(is_this).ok_or_else(given_up)
}
