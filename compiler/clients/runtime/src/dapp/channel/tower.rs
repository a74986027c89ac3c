//! Answering stale logs for players who may be away.

use super::super::starts::Starts;
use super::super::{Connection, Dapp};
use super::log::{Entry, Proposal, UNSIGNED};
use super::posting::Posted;
use super::signing::merged;
use super::{Channel, Guard, Log};
use crate::value::abi::{decode, encode, spread};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes};
use prisma_channel::{Compact, Terms};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// A log, the length and signatures of the certificate before it, its own signatures, and whether it
/// leaves the block.
type Certificates = (Bytes, u64, Vec<Compact>, Vec<Compact>, bool);

/// Guards the channels of some players in one contract, without their keys.
///
/// It holds the certificates that they [send it](crate::Party::watched_by) or have saved in its state
/// folder. If a dispute leaves an older log on chain, it posts the newest, and its own party pays the
/// gas. It never disputes or moves.
pub struct Watchtower {
    connection: Connection,
    players: Vec<Address>,
    /// By instance, with zero for `init`.
    posts: BTreeMap<u64, Post>,
    ended: BTreeSet<u64>,
}

struct Post {
    guard: Guard,
    /// The tower's own and those that the players have saved, by owner.
    logs: BTreeMap<Address, Log>,
}

impl Watchtower {
    /// For the contract that `dapp` is attached to.
    pub fn new(dapp: &impl Dapp, players: &[Address]) -> Watchtower {
        Watchtower {
            connection: dapp.connection().clone(),
            players: players.into(),
            posts: BTreeMap::new(),
            ended: BTreeSet::new(),
        }
    }

    /// Keeps watch until no channel can open any more, which with instances is for ever.
    pub fn run(&mut self) -> Result {
        let party = self.connection.party().clone();
        while self.look()? {
            match party.chain.node() {
                Some(node) => node.pause(),
                None => party.pause(Duration::MAX, &|| vec!["a dispute".into()])?,
            }
        }
        Ok(())
    }

    /// Saves new certificates, and answers the disputes that there are now. Gives whether a channel
    /// is open or can still open.
    pub fn look(&mut self) -> Result<bool> {
        let (party, contract) = (self.connection.party().clone(), self.connection.address());
        let mut ids = BTreeSet::from([0]);
        ids.extend(Log::instances(&party, party.address(), contract)?);
        for &player in &self.players {
            party.board().admit(player, party.address());
            let topics = party.board().topics(player, party.address());
            ids.extend(topics.iter().filter_map(|it| instance_of(contract, it)));
            ids.extend(Log::instances(&party, player, contract)?);
        }
        for id in &ids - &self.ended {
            match self.look_at(id) {
                // The next look may fare better, and the other channels need this one.
                Err(why @ Error::Chain(_)) => party.input.remark_once(format!("{why}.")),
                outcome => outcome?,
            }
        }
        let has_instances = !self.connection.snapshot().build.pin.instances.is_empty();
        Ok(has_instances || !self.ended.contains(&0))
    }

    fn look_at(&mut self, id: u64) -> Result {
        if !self.posts.contains_key(&id) {
            let starts = Starts::of(&self.connection)?.filter(|_| id > 0);
            let store = starts.map(|it| it.store_of_joined(id)).transpose()?;
            let connection = match id {
                0 => self.connection.clone(),
                _ => self.connection.of_instance(id, store, None),
            };
            let (guard, logs) = (Guard::new(&connection), BTreeMap::new());
            self.posts.insert(id, Post { guard, logs });
        }
        let post = self.posts.get_mut(&id).expect("it has been made");
        let (channel, has_ended) = post.guard.connection.peek_ahead(|chain, head| {
            let has_ended = chain.phase()?.is_none() && id <= chain.last_id()?;
            Ok((Channel::of(head)?, has_ended))
        })?;
        if has_ended {
            self.posts.remove(&id);
            self.ended.insert(id);
        } else if let Some(channel) = channel
            && post.attend(&channel, &self.players)?
        {
            let place = (id > 0).then(|| format!(" in instance {id}"));
            let text = format!("Answered a stale log{}.", place.unwrap_or_default());
            self.connection.party().input.remark(&text);
        }
        Ok(())
    }
}

impl Post {
    /// Gives whether it has sent a transaction.
    fn attend(&mut self, channel: &Channel, players: &[Address]) -> Result<bool> {
        let (party, terms) = (self.guard.connection.party(), channel.terms);
        let mut renewed = |owner| match self.logs.remove(&owner).filter(|it| it.terms == terms) {
            Some(mut log) => log.refresh().map(|()| log),
            None => Log::open(party, owner, terms),
        };
        let (mut own, mut logs) = (renewed(party.address())?, BTreeMap::new());
        for &player in players.iter().filter(|it| channel.players.contains(it)) {
            let sent = party.board().read(player, party.address(), topic(terms));
            if let Some(Ok(offered)) = sent.map(|it| decode(&it)) {
                hold(&mut own, channel, offered)?;
            }
            // A player's file is not the tower's to keep sound, and may be a copy in the making.
            match renewed(player) {
                Ok(saved) => {
                    hold(&mut own, channel, certificates(&saved))?;
                    logs.insert(player, saved);
                }
                Err(why) => party.input.remark_once(format!("Passing over {why}.")),
            }
        }
        let is_sent =
            channel.is_disputed() && self.guard.post(&own, channel, false)? == Posted::Sent;
        logs.insert(party.address(), own);
        self.logs = logs;
        Ok(is_sent)
    }
}

pub(super) fn topic(terms: Terms) -> B256 {
    B256::from_slice(&[b"cert", &terms.contract[..], &terms.instance.to_be_bytes()].concat())
}

pub(super) fn notice(log: &Log) -> Bytes {
    encode(spread(&certificates(log)))
}

fn instance_of(contract: Address, topic: &B256) -> Option<u64> {
    let id = topic.strip_prefix(b"cert")?.strip_prefix(&contract[..])?;
    Some(u64::from_be_bytes(id.try_into().ok()?))
}

fn certificates(log: &Log) -> Certificates {
    let (previous, newest) = (log.previous.clone(), log.newest.clone());
    (
        log.messages.clone().into(),
        previous.length as u64,
        previous.signatures,
        newest.signatures,
        newest.is_last,
    )
}

/// Saves the certificates that are newer than the log's, and that all the players have signed.
fn hold(log: &mut Log, channel: &Channel, offered: Certificates) -> Result {
    let (messages, length, previous, newest, is_last) = offered;
    let (length, none) = (length as usize, vec![UNSIGNED; channel.players.len()]);
    for (length, offered, is_last) in [(length, previous, false), (messages.len(), newest, is_last)]
    {
        let Some(message @ [_, ..]) = messages.get(log.messages.len()..length) else {
            continue;
        };
        let signatures = merged(log.digest_with(message), &channel.players, &none, &offered);
        if let Some(signatures) = signatures.filter(|it| !it.contains(&UNSIGNED)) {
            let proposal = Proposal {
                message: Bytes::copy_from_slice(message),
                signatures,
                is_last,
            };
            log.record(Entry::Signed(proposal, None))?;
        }
    }
    Ok(())
}
