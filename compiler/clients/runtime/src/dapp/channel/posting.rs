//! Sending certificates to the chain.

use super::super::journal::Basis;
use super::super::transaction_manager::TransactionManager;
use super::super::{Connection, Snapshot};
use super::log::Certificate;
use super::{Channel, Log};
use crate::chain::Kind;
use crate::chain::node::View;
use crate::unwind::lock;
use crate::{Error, Party, Result};
use alloy_primitives::{B256, U256};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

/// Tells the id of a posting from that of an opening, which is a hash.
const MARK: u64 = u64::from_be_bytes(*b"\0settle\0");

/// What a `settle` is for. In the journal it stands where a step has its opening.
#[derive(Clone, Copy)]
pub(crate) struct Posting {
    entry: u64,
    length: usize,
    disputes: bool,
}

#[derive(PartialEq)]
pub(super) enum Posted {
    Sent,
    Needless,
    Refused,
}

/// Posts for a player, also while its thread is busy with something else.
pub(crate) struct Guard {
    pub(super) connection: Connection,
    /// The one that plays the channel, and when it last looked at the chain.
    attended: Mutex<(ThreadId, Duration)>,
    /// Whoever can make the code after the block revert could also make each further try cost gas.
    has_last_failed: AtomicBool,
}

impl Posting {
    pub fn with_id(id: B256) -> Option<Posting> {
        let [disputes, length, entry, mark] = U256::from_be_bytes(id.0).into_limbs();
        (mark == MARK).then_some(Posting {
            entry,
            length: length as usize,
            disputes: disputes > 0,
        })
    }

    pub fn is_open(self, snapshot: &Snapshot) -> Result<bool> {
        Ok(Channel::of(snapshot)?.is_some_and(|it| self.is_wanted(&it)))
    }

    fn is_wanted(self, channel: &Channel) -> bool {
        (channel.terms.entry == self.entry && !channel.is_on_chain())
            && (channel.applied < self.length || self.disputes && !channel.is_disputed())
    }

    fn id(self) -> B256 {
        U256::from_limbs([self.disputes.into(), self.length as u64, self.entry, MARK]).into()
    }
}

impl Guard {
    pub(super) fn new(connection: &Connection) -> Guard {
        Guard {
            connection: connection.clone(),
            attended: Mutex::new((thread::current().id(), Duration::ZERO)),
            has_last_failed: AtomicBool::new(false),
        }
    }

    /// Posts the newest certificate that the contract takes, unless the `head` has it.
    pub(super) fn post(&self, log: &Log, head: &Channel, disputes: bool) -> Result<Posted> {
        let (newest, previous, empty) = (&log.newest, &log.previous, &Certificate::default());
        let certificates = match (head.is_disputed(), disputes) {
            // The code after the block could be made to fail until the window has passed.
            (true, _) if newest.is_last => vec![previous, newest],
            (true, _) | (_, true) => vec![newest, previous, empty],
            (false, false) => vec![newest],
        };
        let mut outcome = Posted::Needless;
        for certificate in certificates {
            let posting = Posting {
                entry: log.terms.entry,
                length: certificate.length,
                disputes,
            };
            if !posting.is_wanted(head) {
                continue;
            }
            outcome = Posted::Refused;
            if certificate.is_last && self.has_last_failed.load(Ordering::Relaxed) {
                continue;
            }
            let messages = &log.messages[..certificate.length];
            let data = (log.terms).settle(messages, &certificate.signatures, disputes);
            match self.send(posting, data) {
                Err(Error::Reverted(why)) => {
                    (self.has_last_failed).fetch_or(certificate.is_last, Ordering::Relaxed);
                    let input = &self.connection.party().input;
                    input.remark_once(format!("The channel's log was refused: {why}."));
                }
                posted => return posted,
            }
        }
        Ok(outcome)
    }

    pub(super) fn attend(&self) {
        let now = self.connection.party().chain.clock();
        *lock(&self.attended) = (thread::current().id(), now);
    }

    fn send(&self, posting: Posting, data: Vec<u8>) -> Result<Posted> {
        let (connection, party) = (&self.connection, self.connection.party());
        let message = party.message(Some(connection.address()), U256::ZERO, data.into());
        let node = match &party.chain.0 {
            Kind::Embedded(chain) => return party.send(chain, &message).map(|_| Posted::Sent),
            Kind::Node(node) => node,
        };
        let store = connection.store().expect("there is one on a node");
        let chance = |view: &View, opening| connection.chance(view, opening);
        let mut manager = TransactionManager::new(node, &party.key, store).for_steps(&chance);
        let basis = Basis {
            step: Some(posting.id()),
            ..Basis::default()
        };
        manager.settle(|_| Ok(()))?;
        let taken = manager.deliver(&message, &basis)?;
        Ok(taken.map_or(Posted::Needless, |_| Posted::Sent))
    }

    fn answer(&self) -> Result {
        let party = self.connection.party();
        let Some(head) = self.connection.channel_at_head()? else {
            return Ok(());
        };
        if head.resumption().is_some() {
            self.post(
                &Log::open(party, party.address(), head.terms)?,
                &head,
                false,
            )?;
        }
        Ok(())
    }
}

impl Party {
    /// Whether this thread plays a channel.
    pub(crate) fn has_guards(&self) -> bool {
        !self.own_guards().is_empty()
    }

    /// Answers disputes in this thread's channels while it waits for a person, a letter or the time.
    pub(crate) fn keep_watch(&self) {
        let interval = self.chain.node().map_or(Duration::ZERO, |it| it.interval());
        for guard in self.own_guards() {
            if lock(&guard.attended).1 + interval > self.chain.clock() {
                continue;
            }
            guard.attend();
            if let Err(why) = guard.answer() {
                (self.input).remark_once(format!("Cannot watch over a channel: {why}."));
            }
        }
    }

    fn own_guards(&self) -> Vec<Arc<Guard>> {
        let mut guards = lock(&self.guards);
        guards.retain(|it| it.strong_count() > 0);
        let is_own = |it: &Arc<Guard>| lock(&it.attended).0 == thread::current().id();
        (guards.iter().filter_map(|it| it.upgrade()).filter(is_own)).collect()
    }
}
