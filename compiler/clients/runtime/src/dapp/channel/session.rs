//! A player's part in one channel: when it moves, waits, posts and disputes.

use super::super::journal::{Basis, Fields};
use super::super::situation::{Opening, Situation};
use super::super::{Connection, Snapshot};
use super::log::{Choice, Entry, Proposal, UNSIGNED};
use super::posting::Posted;
use super::replica::{arm_of, has_mover, within};
use super::signing::Announced;
use super::{Channel, Guard, Log, Replica};
use crate::dapp::Home;
use crate::unwind::lock;
use crate::{Error, Party, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, Bytes};
use prisma_channel::{Terms, pack};
use prisma_fork::Fork;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// A peer that is started again within this time causes no dispute, unless a setting says so. After
/// it, any player posts a last log that its mover has not.
const GRACE: Duration = Duration::from_secs(60);

/// Whoever chooses a shorter window could see it pass before any answer is confirmed.
const MIN_WINDOW_SECONDS: u64 = 300;

/// Rule 7: a mover first posts a log whose posting takes this much.
const CHECKPOINT_GAS: u64 = Fork::EXECUTION_GAS / 2;

pub(crate) struct Session {
    pub(super) guard: Arc<Guard>,
    pub(super) log: Log,
    pub(super) others: Vec<Address>,
    pub(super) topic: B256,
    pub(super) announced: Announced,
    /// The newest certificate's length and whether a message followed it, and since when.
    progress: ((usize, bool), Duration),
    /// How long the silence since then is borne, once that matters.
    patience: Option<Duration>,
    /// What `within` last was in each phase.
    withins: BTreeMap<usize, u64>,
}

/// What is left to do in a turn.
pub(crate) enum Next {
    /// A transaction was sent, or the channel has been stopped.
    Look,
    Wait,
    /// Take a step in this state, if one is open.
    Move(Box<Snapshot>),
}

impl Session {
    /// Rule 1: the `channel` is that of the confirmed block.
    pub fn open(connection: &Connection, channel: &Channel) -> Result<Session> {
        let (party, guard) = (connection.party(), Arc::new(Guard::new(connection)));
        let mut others = channel.players.clone();
        others.sort_unstable();
        others.dedup();
        others.retain(|it| *it != party.address());
        lock(&party.guards).push(Arc::downgrade(&guard));
        Ok(Session {
            guard,
            log: Log::open(party, party.address(), channel.terms)?,
            others,
            topic: channel.terms.digest(&[]),
            announced: None,
            progress: ((0, false), party.chain.clock()),
            patience: None,
            withins: BTreeMap::new(),
        })
    }

    pub fn terms(&self) -> Terms {
        self.log.terms
    }

    /// Does all that needs no body, up to the end of the window. Newer blocks have closed the channel
    /// if there is no `head`.
    pub fn tend(
        &mut self,
        chain: &Snapshot,
        channel: &Channel,
        head: Option<&Channel>,
    ) -> Result<Next> {
        self.guard.attend();
        self.log.refresh()?;
        let Some(head) = head else {
            return Ok(Next::Wait);
        };
        // Rule 4.
        let breach = if channel.is_disputed() || head.is_disputed() {
            Some("a player has disputed".into())
        } else if channel.window < MIN_WINDOW_SECONDS && !self.party().chain.is_for_development() {
            Some(format!(
                "a window of under {MIN_WINDOW_SECONDS} seconds is too short to answer in"
            ))
        } else if !self.others.is_empty() && !self.party().board().is_linked() {
            Some("this party has no link to the others, which takes --listen and --peer".into())
        } else {
            self.exchange(chain, channel)?
        };
        if let Some(why) = breach {
            self.stop(channel, &why, None)?;
        }
        self.announce();
        if self.log.is_stopped {
            return Ok(
                match self.guard.post(&self.log, head, !channel.is_disputed())? {
                    Posted::Sent => Next::Look,
                    Posted::Needless | Posted::Refused => Next::Wait,
                },
            );
        }
        if self.log.newest.is_last {
            let grace = self.party().silence.map_or(GRACE, |it| it.min(GRACE));
            let is_own = (self.log.choice.iter()).any(|it| it.after == self.log.previous.length);
            return match is_own || self.silence() >= grace {
                true => self.post(head),
                false => Ok(Next::Wait),
            };
        }
        match self.with_replica(|it| it.on(chain)) {
            Err(Error::Reverted(why)) => {
                self.stop(channel, &format!("the chain refuses its log ({why})"), None)?;
                Ok(Next::Look)
            }
            // Rule 3.
            Ok(Some(shown)) if self.log.pending.is_none() => Ok(Next::Move(shown.into())),
            shown => self.wait(channel, shown?.as_ref()),
        }
    }

    /// Before this party's own move.
    pub fn make_room(&mut self, chain: &Snapshot, head: &Channel) -> Result<Option<Next>> {
        let gas = self.with_replica(|it| it.gas_to_post(chain, &self.log, u64::MAX))?;
        (gas > CHECKPOINT_GAS).then(|| self.post(head)).transpose()
    }

    /// Disputes if the others have been silent for too long.
    pub fn wait(&mut self, channel: &Channel, shown: Option<&Snapshot>) -> Result<Next> {
        let (silence, setting) = (self.silence(), self.party().silence);
        if silence >= GRACE && self.patience.is_none() {
            let phase = shown.map(Snapshot::phase).transpose()?.flatten();
            let seconds = match shown.zip(phase) {
                Some((shown, _)) if !has_mover(shown, &channel.players)? => {
                    self.stop(channel, "the next step is not a player's", None)?;
                    return Ok(Next::Look);
                }
                Some((shown, phase)) => self.within(shown, phase)?,
                None => None,
            };
            let usual = Duration::from_secs(seconds.unwrap_or(channel.window));
            let patience = *self.patience.insert(setting.unwrap_or(usual));
            if let Some(left @ 1..) = patience.checked_sub(silence).map(|it| it.as_secs()) {
                let text = "Waiting for the other players. This party disputes in";
                (self.party().input).remark(&format!("{text} {left} seconds; see --silence."));
            }
        }
        if self.patience.or(setting).is_none_or(|it| silence < it) {
            return Ok(Next::Wait);
        }
        let why = format!("the others were silent for {} seconds", silence.as_secs());
        self.stop(channel, &why, None).map(|()| Next::Look)
    }

    /// Signs and saves this party's own message, which [`Session::release`] then sends. Gives `false`
    /// if the channel has moved on.
    pub fn propose(
        &mut self,
        situation: &Situation,
        opening: &Opening,
        arguments: Vec<DynSolValue>,
        basis: &Basis,
    ) -> Result<bool> {
        let (connection, me) = (self.guard.connection.clone(), self.party().address());
        let build = connection.snapshot().build;
        let step = &build.phases[situation.phase][opening.index];
        // Rule 3: a body can take long, so the head is asked for anew.
        let entry = connection.peek_ahead(|chain, head| {
            let is_open = self.with_replica(|it| it.is_undisputed(head))?;
            let shown = self.with_replica(|it| it.on(chain))?.filter(|_| is_open);
            let Some((shown, channel)) = shown.zip(Channel::of(chain)?) else {
                return Ok(None);
            };
            let store = connection.store();
            let choice = Choice {
                after: self.log.newest.length,
                opening: opening.id,
                calldata: step.calldata(chain.instance, arguments.clone()),
                within: self.within(&shown, situation.phase)?,
                nonce: store.map_or(0, |it| it.read(|it| it.next_nonce())),
                fields: store.map_or(Fields::new(), |_| basis.part_of(&basis.fields)),
            };
            let arm = arm_of(&shown, situation.phase, &step.name);
            let message = arm.and_then(|arm| pack(arm, &arguments));
            let try_out = |message| self.with_replica(|it| it.try_out(chain, &[me], message));
            let tried = message.as_deref().map(try_out).transpose()?.flatten();
            let proposal = match message.zip(tried) {
                Some((message, tried)) if self.has_room(chain, &tried)? => Some(Proposal {
                    message: message.into(),
                    signatures: vec![UNSIGNED; channel.players.len()],
                    is_last: tried.is_last,
                }),
                _ => None,
            };
            Ok(Some((channel, proposal, choice)))
        })?;
        if let Some((.., choice)) = &entry {
            Home::of(&connection).note(&connection, &choice.calldata)?;
        }
        match entry {
            None => Ok(false),
            Some((channel, Some(proposal), choice)) => {
                let signed = self.sign(&channel.players, proposal);
                self.log.record(Entry::Signed(signed, Some(choice)))
            }
            Some((channel, None, choice)) => {
                let calldata = choice.calldata.clone();
                self.stop(&channel, "its log would be too large", Some(choice))?;
                Ok((self.log.choice.iter()).any(|it| it.calldata == calldata))
            }
        }
    }

    /// What the body of this party's last message has changed, if the journal may lack that.
    pub fn unsaved_fields(&self) -> Option<Fields> {
        let fields = self.log.choice.as_ref().map(|it| it.fields.clone());
        fields.filter(|it| !it.is_empty())
    }

    /// The journal has the fields, so the message may leave.
    pub fn release(&mut self) -> Result {
        while self.unsaved_fields().is_some() {
            self.log.record(Entry::Saved)?;
        }
        self.announce();
        Ok(())
    }

    /// Rule 5: the own message that the channel awaits on chain, and its opening.
    pub fn owed(
        &mut self,
        channel: &Channel,
        situation: &Situation,
    ) -> Result<Option<(B256, Bytes)>> {
        self.log.refresh()?;
        let Some(choice) = (self.log.choice.clone()).filter(|it| it.after == channel.applied)
        else {
            return Ok(None);
        };
        let store = self.guard.connection.store();
        if store.is_some_and(|it| it.read(|it| it.has_taken(&choice.calldata, choice.nonce))) {
            return self.spend().map(|()| None);
        }
        // After a timeout the same step can come round again, as another turn.
        let is_in_time = (choice.within).is_none_or(|it| channel.time - channel.window_end < it);
        let is_open = situation.openings.iter().any(|it| it.id == choice.opening);
        Ok((is_in_time && is_open).then_some((choice.opening, choice.calldata)))
    }

    /// The chain has taken or refused the message that was owed.
    pub fn spend(&mut self) -> Result {
        while self.log.choice.is_some() {
            self.log.record(Entry::Spent)?;
        }
        Ok(())
    }

    pub(super) fn party(&self) -> &Party {
        self.guard.connection.party()
    }

    pub(super) fn with_replica<T>(&self, work: impl FnOnce(&mut Replica) -> T) -> T {
        let connection = &self.guard.connection;
        let mut replica = lock(connection.replica());
        replica.take_if(|it| !it.is_of(self.terms()));
        let replica = replica.get_or_insert_with(|| Replica::new(self.terms(), connection.code()));
        replica.follow(&self.log);
        work(replica)
    }

    /// Posts without a dispute, and stops if the contract refuses (rule 6).
    fn post(&mut self, head: &Channel) -> Result<Next> {
        Ok(match self.guard.post(&self.log, head, false)? {
            Posted::Sent => Next::Look,
            Posted::Needless => Next::Wait,
            Posted::Refused => {
                self.stop(head, "the contract refuses its log", None)?;
                Next::Look
            }
        })
    }

    /// It is for good, as a window that the chain has undone can come back.
    fn stop(&mut self, channel: &Channel, why: &str, mut choice: Option<Choice>) -> Result {
        while !self.log.is_stopped {
            if self.log.record(Entry::Stopped(choice.take()))? {
                let window = channel.window;
                self.party().input.remark(&format!(
                    "The channel goes on chain after a window of {window} seconds, as {why}."
                ));
            }
        }
        Ok(())
    }

    /// For how long nothing has been signed.
    fn silence(&mut self) -> Duration {
        let (now, log) = (self.party().chain.clock(), &self.log);
        let progress = (log.newest.length, log.pending.is_some());
        if self.progress.0 != progress {
            (self.progress, self.patience) = ((progress, now), None);
        }
        now.saturating_sub(self.progress.1)
    }

    fn within(&mut self, shown: &Snapshot, phase: usize) -> Result<Option<u64>> {
        let seconds = within(shown, phase, self.withins.get(&phase).copied())?;
        self.withins.extend(seconds.map(|it| (phase, it)));
        Ok(seconds)
    }
}
