//! What the players tell each other, and which of it a party signs.
//!
//! A notice holds all that its sender knows: the length and the signatures of its newest
//! certificate, and the message that it has signed after that, with the signatures so far. It needs
//! no older messages, as nothing is certified that the reader has not signed.

use super::super::Snapshot;
use super::log::{Entry, Proposal, UNSIGNED};
use super::replica::Tried;
use super::session::Session;
use super::{Channel, tower};
use crate::value::abi::{decode, encode, spread};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes};
use prisma_channel::{Compact, compact, signer};
use prisma_fork::Fork;

/// Rule 7: no log is signed whose posting takes more than this. Pools take 128 KiB.
const MAX_GAS: u64 = Fork::EXECUTION_GAS / 4 * 3;
const MAX_LOG_BYTES: usize = 100_000;

type Notice = (u64, Vec<Compact>, Bytes, Vec<Compact>);

/// Why the channel cannot go on.
pub(super) type Breach = String;

impl Session {
    /// Collects signatures, and signs the next message if it has come.
    pub(super) fn exchange(
        &mut self,
        chain: &Snapshot,
        channel: &Channel,
    ) -> Result<Option<Breach>> {
        let (party, mut notices) = (self.party(), Vec::new());
        for &from in &self.others {
            match (party.board().read(from, party.address(), self.topic)).map(|it| decode(&it)) {
                Some(Ok(notice)) => notices.push((from, notice)),
                Some(Err(_)) => return Ok(Some(breach(from, "what is no notice"))),
                None => {}
            }
        }
        loop {
            let before = (self.log.newest.length, self.log.pending.is_some());
            for (from, notice) in &notices {
                if let Some(what) = self.take_in(chain, channel, notice)? {
                    return Ok(Some(breach(*from, &what)));
                }
            }
            if before == (self.log.newest.length, self.log.pending.is_some()) {
                return Ok(None);
            }
        }
    }

    /// Tells the other players and the towers what has changed.
    pub(super) fn announce(&mut self) {
        let (party, log) = (self.guard.connection.party(), &self.log);
        let pending = log.pending.clone().map(|it| (it.message, it.signatures));
        let (message, signatures) = pending.unwrap_or_default();
        let certificate = log.newest.signatures.clone();
        let notice: Notice = (log.newest.length as u64, certificate, message, signatures);
        let earlier = self.announced.replace(notice.clone());
        if earlier.as_ref() == Some(&notice) {
            return;
        }
        if notice.0 > earlier.map_or(0, |it| it.0) {
            for &to in &party.towers {
                party.publish(to, tower::topic(log.terms), tower::notice(log));
            }
        }
        let data = encode(spread(&notice));
        for &other in &self.others {
            party.board().admit(other, party.address());
            party.publish(other, self.topic, data.clone());
        }
    }

    /// Rule 7.
    pub(super) fn has_room(&self, chain: &Snapshot, tried: &Tried) -> Result<bool> {
        let left = MAX_GAS.saturating_sub(tried.gas);
        let gas = self.with_replica(|it| it.gas_to_post(chain, &self.log, left))?;
        Ok(tried.gas <= MAX_GAS
            && gas <= left
            && self.log.messages.len() + tried.length <= MAX_LOG_BYTES)
    }

    /// Adds this party's signature, in each of its seats.
    pub(super) fn sign(&self, players: &[Address], mut proposal: Proposal) -> Proposal {
        let (key, digest) = (&self.party().key, self.log.digest_with(&proposal.message));
        let own = compact(&key.signature(digest));
        for (signature, _) in (proposal.signatures.iter_mut().zip(players))
            .filter(|(_, player)| **player == key.address())
        {
            *signature = own;
        }
        proposal
    }

    fn take_in(
        &mut self,
        chain: &Snapshot,
        channel: &Channel,
        (length, certificate, message, signatures): &Notice,
    ) -> Result<Option<Breach>> {
        let log = &mut self.log;
        let ahead = length.checked_sub(log.newest.length as u64);
        let (pending, offered) = match (ahead, &log.pending) {
            _ if log.is_stopped || log.newest.is_last => return Ok(None),
            (None, _) => return Ok(None),
            (Some(0), _) if message.is_empty() => return Ok(None),
            (Some(0), None) => return self.countersign(chain, channel, message, signatures),
            (Some(0), Some(pending)) if pending.message == *message => (pending, signatures),
            (Some(0), Some(_)) => return Ok(Some("a second message for one turn".into())),
            (Some(more), Some(pending)) if more == pending.message.len() as u64 => {
                (pending, certificate)
            }
            (Some(_), _) => return Ok(Some("a log that this party has not signed".into())),
        };
        let (digest, known) = (log.digest_with(&pending.message), &pending.signatures);
        let Some(signatures) = merged(digest, &channel.players, known, offered) else {
            return Ok(Some("a wrong signature".into()));
        };
        if !signatures.contains(&UNSIGNED) {
            log.record(Entry::Certified(signatures))?;
        } else if let Some(pending) = &mut log.pending {
            pending.signatures = signatures;
        }
        Ok(None)
    }

    /// Rule 2. A message for which there is no room waits, as its sender may have posted the log.
    fn countersign(
        &mut self,
        chain: &Snapshot,
        Channel { players, .. }: &Channel,
        message: &Bytes,
        offered: &[Compact],
    ) -> Result<Option<Breach>> {
        if message.len() > MAX_LOG_BYTES {
            return Ok(Some("a message that is too long".into()));
        }
        let (digest, none) = (self.log.digest_with(message), vec![UNSIGNED; players.len()]);
        let Some(signatures) = merged(digest, players, &none, offered) else {
            return Ok(Some("a wrong signature".into()));
        };
        let signers = (players.iter().zip(&signatures)).filter(|(_, it)| **it != UNSIGNED);
        let signers = Vec::from_iter(signers.map(|(player, _)| *player));
        let tried = match self.with_replica(|it| it.try_out(chain, &signers, message)) {
            // The second is how the EVM turns away more data than a transaction can have.
            Err(why @ (Error::Reverted(_) | Error::Chain(_))) => {
                return Ok(Some(format!("a refused message ({why})")));
            }
            tried => tried?,
        };
        match tried {
            Some(tried) if tried.length != message.len() => {
                return Ok(Some("more than one message".into()));
            }
            Some(tried) if self.has_room(chain, &tried)? => {
                let proposal = Proposal {
                    message: message.clone(),
                    signatures,
                    is_last: tried.is_last,
                };
                let signed = self.sign(players, proposal);
                self.log.record(Entry::Signed(signed, None))?;
            }
            _ => {}
        }
        Ok(None)
    }
}

/// `None` if a signature that is new is not that of its seat's player.
pub(super) fn merged(
    digest: B256,
    players: &[Address],
    known: &[Compact],
    offered: &[Compact],
) -> Option<Vec<Compact>> {
    (known.len() == players.len() && offered.len() == players.len()).then_some(())?;
    let seats = players.iter().zip(known.iter().zip(offered));
    let signatures = seats.map(|(&player, (&known, &offered))| match known {
        UNSIGNED if offered != UNSIGNED => (signer(digest, offered)? == player).then_some(offered),
        _ => Some(known),
    });
    signatures.collect()
}

fn breach(from: Address, what: &str) -> Breach {
    format!("{from} has sent {what}")
}

impl Drop for Session {
    fn drop(&mut self) {
        for topic in [self.topic, tower::topic(self.log.terms)] {
            self.party().board().withdraw(topic);
        }
    }
}

/// What a session has told the others last.
pub(super) type Announced = Option<Notice>;
