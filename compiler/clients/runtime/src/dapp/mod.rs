//! What the generated methods of a dApp do.

pub(crate) mod body;
mod channel;
mod connection;
mod console;
mod contract;
mod deployment;
pub(crate) mod fields;
mod homes;
mod instance;
mod invitation;
mod journal;
mod listing;
mod map;
mod protocol;
mod provenance;
mod saving;
mod scan;
mod situation;
mod snapshot;
mod starts;
mod store;
mod transaction_manager;
pub(crate) mod unit_tests;

pub(crate) use channel::Guard;
pub use channel::Watchtower;
pub use connection::Connection;
pub use console::console;
pub(crate) use console::take_part;
pub use contract::Contract;
pub use deployment::deploy;
pub(crate) use homes::Home;
pub use instance::{Instance, instance, run_all, start};
pub use invitation::Invitation;
pub(crate) use invitation::Target;
pub use listing::{OpenInstance, instances};
pub use map::Map;
pub use protocol::run;
pub use provenance::Factory;
pub use saving::save;
pub use snapshot::Snapshot;
pub(crate) use store::StateFile;

use crate::chain::node::{Node, View};
use crate::chain::{Kind, Message};
use crate::unwind::lock;
use crate::value::abi::decode;
use crate::{Error, Key, Party, Portable, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, Bytes, U256};
use body::Offered;
use contract::{Build, Transition};
use fields::ClientFields;
use journal::{Basis, differing};
use starts::Starts;
use store::Store;
use transaction_manager::TransactionManager;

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
    /// The indices of those that are fields without keys.
    #[doc(hidden)]
    const FIELDS: &'static [usize];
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

pub fn attach<D: Dapp>(party: &Party, invitation: Invitation) -> Result<D> {
    join(party, invitation.target(party, D::CONTRACT)?)
}

pub(crate) fn join<D: Dapp>(party: &Party, target: Target) -> Result<D> {
    let connection = Connection::open(party, target, D::CONTRACT)?;
    let mut dapp = resume(&connection)?;
    if let Some(starts) = Starts::of(&connection)?.filter(|_| D::CONTRACT.has_instances) {
        // A start that was interrupted goes first, or another transaction would take its nonce.
        starts.settle(false)?;
        refresh(&mut dapp)?;
    }
    Ok(dapp)
}

/// A client with the saved fields, whose transactions are settled.
fn resume<D: Dapp>(connection: &Connection) -> Result<D> {
    let mut dapp = assemble(connection)?;
    if let Some(store) = connection.store() {
        saving::restore(&mut dapp, store.read(|it| it.here.fields.clone()))?;
        // This writes the pin. Reading needs no file, and no transaction is sent without one.
        let _ = store.update(|_| ());
        catch_up(&mut dapp, |_, _| Ok(()))?;
    }
    Ok(dapp)
}

/// Renews the `#[cross]` fields.
pub fn refresh<D: Dapp>(dapp: &mut D) -> Result {
    let connection = dapp.connection().clone();
    connection.advance(|snapshot| dapp.load_cross_fields(&connection.shown(snapshot)?))
}

/// Calls a `#[cross]` function that takes `&mut self`.
pub fn transact<D: Dapp, T: Portable>(
    dapp: &mut D,
    selector: &[u8],
    arguments: Vec<DynSolValue>,
    value: U256,
) -> Result<T> {
    let build = dapp.connection().snapshot().build;
    let data = build.calldata(selector, arguments);
    // A function without a result needs nothing more of the node.
    let has_result = T::abi_type() != <()>::abi_type();
    decode(&call(dapp, data, value, has_result)?)
}

pub fn transact_raw<D: Dapp>(dapp: &mut D, data: Bytes, value: U256) -> Result<Bytes> {
    call(dapp, data, value, true)
}

fn call<D: Dapp>(dapp: &mut D, data: Bytes, value: U256, has_result: bool) -> Result<Bytes> {
    let connection = dapp.connection().clone();
    connection.make_lasting();
    let mut basis = Basis::default();
    if let Some(node) = connection.party().chain.node() {
        // The arguments were made from these fields, whatever catching up does to them.
        basis = Basis::of_call(saving::capture(dapp)?);
        node.viewing(|_| Ok(()))?;
        catch_up(dapp, |_, _| Ok(()))?;
        let aligned = saving::capture(dapp)?;
        saving::restore(dapp, differing(&basis.fields, &aligned))?;
        basis.before = differing(&aligned, &basis.fields);
    }
    let output = send(dapp, data, value, &basis, has_result);
    if let Ok(_) | Err(Error::ResultUnknown(..)) = output {
        refresh(dapp)?;
    }
    output?.ok_or_else(given_up)
}

/// Sends a transaction of which nothing is saved.
pub(crate) fn send_unsaved(node: &Node, key: &Key, message: &Message) -> Result {
    let store = Store::open(None, node.origin)?;
    node.viewing(|_| Ok(()))?;
    let taken = TransactionManager::new(node, key, &store).deliver(message, &Basis::default())?;
    taken.map(drop).ok_or_else(given_up)
}

fn assemble<D: Dapp>(connection: &Connection) -> Result<D> {
    connection.advance(|_| D::assemble(connection.clone()))
}

/// Waits for this party's transactions, and renews all fields. `then` gets the contract as of the
/// confirmed block, and as of the head if that is another.
fn catch_up<D: Dapp, T>(
    dapp: &mut D,
    mut then: impl FnMut(&Snapshot, Option<&Snapshot>) -> Result<T>,
) -> Result<T> {
    let connection = dapp.connection().clone();
    let mut load = |snapshot: &Snapshot, head: Option<&Snapshot>| {
        dapp.load_cross_fields(&connection.shown(snapshot)?)?;
        then(snapshot, head)
    };
    let party = connection.party();
    let Some((node, store)) = party.chain.node().zip(connection.store()) else {
        return connection.advance(|snapshot| load(snapshot, None));
    };
    let chance = |view: &View, opening| connection.chance(view, opening);
    let mut manager = TransactionManager::new(node, &party.key, store).for_steps(&chance);
    let result = manager.settle(|view| {
        let (confirmed, head) = connection.snapshots_in(view)?;
        load(&connection.move_to(confirmed), head.as_ref())
    })?;
    saving::align(dapp).map(|()| result)
}

/// Gives the transaction's result, or `None` for a step that has closed. Unless it is taken, or
/// may still be, the changes of the body that made it are undone.
fn send<D: Dapp>(
    dapp: &mut D,
    data: Bytes,
    value: U256,
    basis: &Basis,
    has_result: bool,
) -> Result<Option<Bytes>> {
    let connection = dapp.connection().clone();
    let party = connection.party();
    let message = party.message(Some(connection.address()), value, data);
    let chance = |view: &View, opening| connection.chance(view, opening);
    let home = basis.step.map_or(Home::Contract, |_| Home::of(&connection));
    let note = || home.note(&connection, &message.data);
    let (output, has_signed) = match &party.chain.0 {
        Kind::Embedded(chain) => {
            let sent = party.send(chain, &message);
            let played = connection.instance().filter(|_| sent.is_ok());
            lock(&chain.players).extend(played.map(|id| (message.from, connection.address(), id)));
            (sent.and_then(|it| note().map(|()| Some(it.output))), false)
        }
        Kind::Node(node) => {
            let store = connection.store().expect("there is one on a node");
            let fork = has_result.then(|| connection.snapshot().build.fork);
            let manager = TransactionManager::new(node, &party.key, store).for_steps(&chance);
            let mut manager = manager.for_result(fork).before_sending(&note);
            (manager.deliver(&message, basis), manager.has_signed())
        }
    };
    match (&output, has_signed) {
        (Ok(Some(_)) | Err(Error::ResultUnknown(..)), _)
        | (Err(Error::NodeAway(_) | Error::State(..)), true) => {}
        (_, true) => saving::align(dapp)?,
        (_, false) => saving::undo(dapp, basis)?,
    }
    output.map_err(|error| error.explained(D::CONTRACT.errors))
}

fn given_up() -> Error {
    Error::Chain("the transaction was given up".into())
}
