//! What the generated methods of a dApp do.

pub(crate) mod body;
mod connection;
mod console;
mod contract;
pub(crate) mod fields;
mod map;
mod protocol;
mod snapshot;
pub(crate) mod store;

pub use connection::Connection;
pub use console::console;
pub use contract::{Build, Contract, Immutable, Transition};
pub use map::Map;
pub use protocol::run;
pub use snapshot::Snapshot;

use crate::chain::Pending;
use crate::value::abi::{decode, encode};
use crate::{Error, Party, Portable, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, Bytes, U256};
use body::Offered;
use fields::ClientFields;

/// One party's client of a contract. Only `#[prisma::dapp]` implements it, for the split struct.
pub trait Dapp: Sized {
    #[doc(hidden)]
    const CONTRACT: &'static Contract;
    /// With the `#[cross]` fields of the connection's snapshot, and fresh client fields.
    #[doc(hidden)]
    fn assemble(connection: Connection) -> Result<Self>;
    #[doc(hidden)]
    fn connection(&self) -> &Connection;
    #[doc(hidden)]
    fn load_cross_fields(&mut self, snapshot: &Snapshot) -> Result;
    #[doc(hidden)]
    fn save_client_fields(&self, to: &mut ClientFields);
    #[doc(hidden)]
    fn restore_client_fields(&mut self, from: &mut ClientFields);
    /// Runs the body of a step on the protocol's encoded locals.
    #[doc(hidden)]
    fn run_body(&mut self, step: usize, locals: &[u8]) -> Offered;
    /// The names of the `#[cross]` members.
    #[doc(hidden)]
    const COMMANDS: &'static [&'static str];
    /// Asks for the arguments of one of them, calls it, and shows its result.
    #[doc(hidden)]
    fn run_command(&mut self, index: usize) -> Result<String>;
}

/// An `#[event]` struct. An indexed `Bytes` or `String` is its hash here, as it is in the log.
pub trait Event: Sized {
    #[doc(hidden)]
    const TOPIC: [u8; 32];
    #[doc(hidden)]
    fn from_log(topics: [B256; 4], data: &[u8]) -> Result<Self>;
}

pub fn deploy<D: Dapp>(party: &Party, arguments: Vec<DynSolValue>, value: U256) -> Result<D> {
    if let Some(folder) = party.state_folder()? {
        store::check_writable(&folder)?;
    }
    let code = [D::CONTRACT.creation, &encode(arguments)].concat();
    let sent = party.send(None, value, code.into(), &|_| Ok(()));
    let receipt = sent.map_err(|error| error.explained(D::CONTRACT.errors))?;
    let missing = || Error::Chain("the deployment's receipt names no contract".into());
    let address = receipt.created.ok_or_else(missing)?;
    let dapp = D::assemble(Connection::open(party, address, D::CONTRACT)?)?;
    // This replaces what an earlier test chain left for the same address.
    save(&dapp)?;
    Ok(dapp)
}

pub fn attach<D: Dapp>(party: &Party, address: Address) -> Result<D> {
    let connection = Connection::open(party, address, D::CONTRACT)?;
    let mut dapp = D::assemble(connection.clone())?;
    if let Some(store) = connection.store() {
        store.restore(&mut dapp)?;
        settle(&mut dapp)?;
    }
    Ok(dapp)
}

/// Renews the `#[cross]` fields.
pub fn refresh<D: Dapp>(dapp: &mut D) -> Result {
    let snapshot = dapp.connection().advance()?;
    dapp.load_cross_fields(&snapshot)
}

pub fn save<D: Dapp>(dapp: &D) -> Result {
    (dapp.connection().store()).map_or(Ok(()), |store| store.save(dapp))
}

/// Calls a `#[cross]` function that takes `&mut self`.
pub fn transact<D: Dapp, T: Portable>(
    dapp: &mut D,
    selector: &[u8],
    arguments: Vec<DynSolValue>,
    value: U256,
) -> Result<T> {
    let build = dapp.connection().snapshot().build;
    decode(&transact_raw(
        dapp,
        build.calldata(selector, arguments),
        value,
    )?)
}

pub fn transact_raw<D: Dapp>(dapp: &mut D, data: Bytes, value: U256) -> Result<Bytes> {
    settle(dapp)?;
    let output = send(dapp, data, value)?;
    refresh(dapp)?;
    Ok(output)
}

/// Sends a transaction, having saved it together with the client fields that it was made from.
fn send<D: Dapp>(dapp: &D, data: Bytes, value: U256) -> Result<Bytes> {
    let connection = dapp.connection();
    let record = |pending: Option<&Pending>| match connection.store() {
        Some(store) => store.save_with(dapp, pending.cloned()),
        None => Ok(()),
    };
    let to = Some(connection.address());
    let sent = connection.party().send(to, value, data, &record);
    Ok(sent
        .map_err(|error| error.explained(D::CONTRACT.errors))?
        .output)
}

/// Finishes a transaction that was interrupted, so that no body runs while one is on its way.
fn settle<D: Dapp>(dapp: &mut D) -> Result {
    let connection = dapp.connection().clone();
    if let Some(store) = connection.store()
        && let Some(pending) = store.pending()
    {
        eprintln!("Waiting for the transaction that was interrupted.");
        connection.party().chain.ledger().settle(&pending)?;
        store.save_with(dapp, None)?;
        refresh(dapp)?;
    }
    Ok(())
}
