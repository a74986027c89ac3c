//! Playing a channel off chain. `docs/channels.md` has the protocol, and the rules that are cited here.
//!
//! A *certificate* is a log with the signatures of all the players.

mod log;
mod posting;
mod replica;
mod session;
mod signing;
mod tape;
mod tower;

pub(super) use log::Log;
pub(crate) use posting::Guard;
pub(super) use posting::Posting;
pub(super) use replica::Replica;
pub(super) use session::{Next, Session};
pub use tower::Watchtower;

use super::{Connection, Snapshot};
use crate::{Error, Result};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::Address;
use prisma_channel::Terms;

/// A channel as one block shows it.
#[derive(Clone)]
pub(super) struct Channel {
    pub terms: Terms,
    pub players: Vec<Address>,
    /// In seconds.
    window: u64,
    /// The bytes of the log that the contract has replayed.
    applied: usize,
    /// The window's last second, or zero before any dispute.
    window_end: u64,
    /// The block's.
    time: u64,
}

impl Channel {
    /// The one that the snapshot's protocol waits in.
    pub fn of(snapshot: &Snapshot) -> Result<Option<Channel>> {
        let phase = snapshot.build.has_channels.then(|| snapshot.phase());
        let phase = phase.transpose()?.flatten();
        let steps = phase.map_or(&[][..], |it| snapshot.build.pinned(it));
        let Some(settle) = steps.iter().find(|it| it.settle) else {
            return Ok(None);
        };
        let probed = snapshot.protocol_probe(settle.locals_probe.0)?;
        let shown = || {
            let ty = DynSolType::parse(&settle.locals.first()?.ty).ok()?;
            let subject = ty.abi_decode(&probed).ok()?;
            let [players, window, entry, applied, window_end] = subject.as_tuple()? else {
                return None;
            };
            let number = |it: &DynSolValue| Some(it.as_uint()?.0.saturating_to::<u64>());
            let players = players.as_array().or(players.as_fixed_array())?.iter();
            Some(Channel {
                terms: Terms {
                    chain_id: snapshot.header().chain_id,
                    contract: snapshot.contract,
                    instance: snapshot.instance.unwrap_or(0),
                    entry: number(entry)?,
                },
                players: players.map(|it| it.as_address()).collect::<Option<_>>()?,
                window: number(window)?,
                applied: number(applied)?.try_into().ok()?,
                window_end: number(window_end)?,
                time: snapshot.header().time,
            })
        };
        let misfit = || Error::Setting("the pin is wrong about a channel".into());
        shown().map(Some).ok_or_else(misfit)
    }

    /// The same entry into the block, as another snapshot shows it.
    pub fn as_of(&self, snapshot: &Snapshot) -> Result<Option<Channel>> {
        Ok(Channel::of(snapshot)?.filter(|it| it.terms == self.terms))
    }

    pub fn is_disputed(&self) -> bool {
        self.window_end > 0
    }

    /// Whether the window has passed, so that the steps are transactions.
    pub fn is_on_chain(&self) -> bool {
        self.is_disputed() && self.time > self.window_end
    }

    /// When it will be on chain.
    pub fn resumption(&self) -> Option<u64> {
        (self.is_disputed() && !self.is_on_chain()).then(|| self.window_end.saturating_add(1))
    }
}

/// For a player of a channel that is open: whether it has signed anything, and the state that it
/// has reached.
pub(super) fn standing(connection: &Connection, chain: &Snapshot) -> Result<(bool, Snapshot)> {
    let party = connection.party();
    let Some(channel) = Channel::of(chain)?.filter(|it| it.players.contains(&party.address()))
    else {
        return Ok((false, chain.clone()));
    };
    let log = Log::open(party, party.address(), channel.terms)?;
    let mut replica = Replica::new(channel.terms, connection.code());
    replica.follow(&log);
    Ok((log.has_signed(), replica.shown(chain)?))
}
