//! Handles: clients of one instance each.

use super::homes::Home;
use super::journal::Fields;
use super::protocol::{self, Course};
use super::starts::Starts;
use super::{Connection, Dapp, assemble, catch_up, refresh, resume, saving};
use crate::chain::embedded::Embedded;
use crate::chain::{Kind, Message};
use crate::unwind::lock;
use crate::value::abi::decode;
use crate::{Error, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::U256;
use std::fmt;
use std::ops::{Deref, DerefMut};

/// How often a node is asked for an instance that it lacks. That takes two blocks' time.
const LOOKS_FOR_ID: u32 = 6;

/// One party's client of one instance. It derefs to the dApp, with `#[cl]` fields of its own.
pub struct Instance<D> {
    dapp: D,
    course: Course,
}

impl<D: Dapp> Instance<D> {
    /// The instance's id. If the chain takes this party's start anew, that gives it another.
    pub fn id(&self) -> u64 {
        (self.dapp.connection().instance()).expect("a handle has an instance")
    }

    /// Plays this party's steps until the instance ends.
    pub fn run(&mut self) -> Result {
        protocol::run_each(vec![self.part()], None)
    }

    /// Takes a step if this party has one now, and gives whether the instance was still open.
    pub fn step(&mut self) -> Result<bool> {
        protocol::step(&mut self.dapp, &mut self.course)
    }

    pub(super) fn part(&mut self) -> (&mut D, &mut Course) {
        (&mut self.dapp, &mut self.course)
    }

    fn new(dapp: D) -> Instance<D> {
        let course = Course::default();
        Instance { dapp, course }
    }
}

/// Plays several instances in this thread, a step of each in turn, until all have ended.
///
/// One that fails does not keep the others from their moves: its error is given at the end.
pub fn run_all<'a, D: Dapp + 'a>(handles: impl IntoIterator<Item = &'a mut Instance<D>>) -> Result {
    protocol::run_each(handles.into_iter().map(Instance::part).collect(), None)
}

/// Calls a `#[cross]` function that awaits.
pub fn start<D: Dapp>(
    dapp: &mut D,
    selector: &[u8],
    arguments: Vec<DynSolValue>,
    value: U256,
) -> Result<Instance<D>> {
    let connection = dapp.connection().clone();
    connection.make_lasting();
    let (party, data) = (
        connection.party(),
        connection.snapshot().build.calldata(selector, arguments),
    );
    let message = party.message(Some(connection.address()), value, data);
    // The arguments were made from these fields, so they may hold a secret of this instance.
    let fields = saving::capture(dapp)?;
    let started = match &party.chain.0 {
        Kind::Embedded(chain) => start_embedded(dapp, chain, &message, fields),
        Kind::Node(_) => start_on_node(dapp, &message, fields),
    };
    (started.map(Instance::new)).map_err(|error| error.explained(D::CONTRACT.errors))
}

fn start_embedded<D: Dapp>(
    dapp: &mut D,
    chain: &Embedded,
    message: &Message,
    fields: Fields,
) -> Result<D> {
    let connection = dapp.connection().clone();
    let id = decode(&connection.party().send(chain, message)?.output)?;
    lock(&chain.players).insert((message.from, connection.address(), id));
    Home::Instance(id).note(&connection, &message.data)?;
    let mut handle = assemble(&connection.of_instance(id, None, None))?;
    saving::restore(&mut handle, fields)?;
    refresh(dapp).map(|()| handle)
}

fn start_on_node<D: Dapp>(dapp: &mut D, message: &Message, fields: Fields) -> Result<D> {
    let connection = dapp.connection().clone();
    let starts = Starts::of(&connection)?.expect("the party is on a node");
    catch_up(dapp, |_, _| Ok(()))?;
    let start = starts.deliver(message, fields)?;
    let handle = resume(&start.connection)?;
    refresh(dapp)?;
    // Until here, whatever fails leaves the start to the next call.
    starts.give(start.number).map(|()| handle)
}

/// Attaches to an instance, which may have ended.
pub fn instance<D: Dapp>(dapp: &D, id: u64) -> Result<Instance<D>> {
    let connection = dapp.connection();
    let starts = Starts::of(connection)?;
    await_id(connection, id)?;
    let Some(starts) = starts else {
        return assemble(&connection.of_instance(id, None, None)).map(Instance::new);
    };
    starts.settle(true)?;
    let Some(number) = starts.number_of(id)? else {
        let store = starts.store_of_joined(id)?;
        return resume(&connection.of_instance(id, Some(store), None)).map(Instance::new);
    };
    let handle = resume(&starts.connection_of(number)?)?;
    starts.give(number).map(|()| Instance::new(handle))
}

/// Whoever told the id may have fewer confirmations, or a node that is ahead.
fn await_id(connection: &Connection, id: u64) -> Result {
    let has = |snapshot: &super::Snapshot| snapshot.last_id().map(|last| (1..=last).contains(&id));
    let Some(node) = connection.party().chain.node() else {
        let is_known = connection.peek(|snapshot, _| has(snapshot))?;
        return is_known.then_some(()).ok_or(Error::NoInstance(id));
    };
    let mut looks = 0;
    while looks < LOOKS_FOR_ID {
        let (is_confirmed, is_coming) = node.viewing(|view| {
            let (confirmed, head) = connection.snapshots_in(view)?;
            Ok((has(&confirmed)?, head.as_ref().map_or(Ok(false), has)?))
        })?;
        if is_confirmed {
            return Ok(());
        }
        looks = if is_coming { 0 } else { looks + 1 };
        node.pause();
    }
    Err(Error::NoInstance(id))
}

impl<D> Deref for Instance<D> {
    type Target = D;

    fn deref(&self) -> &D {
        &self.dapp
    }
}

impl<D> DerefMut for Instance<D> {
    fn deref_mut(&mut self) -> &mut D {
        &mut self.dapp
    }
}

impl<D: Dapp> fmt::Debug for Instance<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "instance {} for {:?}", self.id(), self.dapp.connection())
    }
}
