//! Plays the steps of a channel off chain, as its players would.
//!
//! A *mirror* follows the lane's chain with the program's bytecode, so that its probes can be read.
//! A *rehearsal* is a copy of that in which each open channel has been disputed and its window has
//! passed. There the signed steps run as transactions, which tells what a replay will do.

mod guide;

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, U256};
use prisma_channel::{Compact, Terms, pack};
use prisma_scenario::{Account, CHAIN_ID};

pub use self::guide::Guide;
use self::guide::Opening;
use super::chain::State;
use super::{Ending, Message, MeteredChain, Receipt};
use crate::{Error, Result};

/// The channels of one lane.
pub struct Channels<'a> {
    guide: &'a Guide,
    /// What the scenario calls each account, which gives its key.
    names: BTreeMap<Address, String>,
    pub mirror: MeteredChain,
    /// Until the next transaction.
    rehearsal: Option<MeteredChain>,
    /// Where the mirror has the newest deployment.
    contract: Option<Address>,
    /// By instance, or zero for `init`.
    logs: BTreeMap<u64, Log>,
}

/// What a lane can go back to.
pub struct Saved(State, Option<Address>, BTreeMap<u64, Log>);

/// The messages that the players have signed.
#[derive(Clone)]
struct Log {
    /// As last seen on chain.
    opening: Opening,
    messages: Vec<Signed>,
}

#[derive(Clone)]
struct Signed {
    sent: Message,
    packed: Vec<u8>,
    /// How many events it has logged in the rehearsal.
    events: usize,
}

/// What becomes of a step.
pub enum Route {
    /// No channel is open for it.
    Chain,
    /// It is signed or refused, and nothing is sent.
    OffChain(Box<Receipt>),
    /// It leaves the block. Of the events of this transaction, so many have been seen before.
    Settle(Message, usize),
}

impl<'a> Channels<'a> {
    pub fn new(guide: &'a Guide, names: BTreeMap<Address, String>, chain: &MeteredChain) -> Self {
        Channels {
            guide,
            names,
            mirror: chain.fork(),
            rehearsal: None,
            contract: None,
            logs: BTreeMap::new(),
        }
    }

    /// Follows a transaction of the lane. A deployment holds only its arguments.
    pub fn follow(&mut self, message: &Message) -> Result<()> {
        let mut message = message.clone();
        if message.to.is_none() {
            message.data = [&self.guide.creation[..], &message.data].concat().into();
        }
        if let Some((address, _)) = self.mirror.send(&message)?.deployed {
            self.contract = Some(address);
            self.logs.clear();
        }
        self.rehearsal = None;
        for (id, mut log) in std::mem::take(&mut self.logs) {
            if let Some(opening) = self.opening(id).filter(|it| it.entry == log.opening.entry) {
                log.opening = opening;
                self.logs.insert(id, log);
            }
        }
        Ok(())
    }

    pub fn route(&mut self, message: &Message) -> Result<Route> {
        let step = self.guide.step(&message.data);
        let Some((id, arguments)) =
            step.filter(|_| message.to.is_some() && message.to == self.contract)
        else {
            return Ok(Route::Chain);
        };
        if self.log(id).is_none_or(|log| log.opening.is_disputed) {
            return Ok(Route::Chain);
        }
        let (guide, at, entry) = (self.guide, self.address(), self.logs[&id].opening.entry);
        let time = self.time_for(id);
        let rehearsal = self.rehearsal()?;
        rehearsal.set_time(time);
        let before = guide.opening(rehearsal, at, id);
        let receipt = rehearsal.send(message)?;
        if !receipt.ending.is_success() {
            return Ok(Route::OffChain(receipt.into()));
        }
        let stays = (guide.opening(rehearsal, at, id)).is_some_and(|it| it.entry == entry);
        let arms = before.map(|it| it.selectors).unwrap_or_default();
        let arm = arms.iter().position(|it| message.data.starts_with(&it[..]));
        let packed = arm.and_then(|arm| pack(arm as u8, &arguments));
        let log = self.logs.get_mut(&id).expect("it is open");
        let seen = log.unapplied().map(|it| it.events).sum();
        log.messages.push(Signed {
            sent: message.clone(),
            packed: packed
                .ok_or_else(|| Error::unusable("this message is too long for a channel"))?,
            events: receipt.logs.len(),
        });
        if stays {
            return Ok(Route::OffChain(receipt.into()));
        }
        let settle = self.settlement(message.from, id, None, false);
        // If the chain refuses it, the channel goes on from the message before.
        self.logs.get_mut(&id).and_then(|log| log.messages.pop());
        Ok(Route::Settle(settle?, seen))
    }

    /// The transaction that posts the first `count` messages of a log, or all of them. Without an
    /// id, it is for the newest channel that is open.
    pub fn post(
        &mut self,
        from: Address,
        id: Option<u64>,
        count: Option<usize>,
        dispute: bool,
    ) -> Result<Message> {
        let (guide, at) = (self.guide, self.address());
        let ids = id.map_or_else(|| guide.protocols(&mut self.mirror, at), |id| vec![id]);
        let open = ids.iter().rev().copied().find(|&id| self.log(id).is_some());
        match open {
            Some(id) => self.settlement(from, id, count, dispute),
            None => Ok(self.transaction(
                from,
                self.terms(ids[ids.len() - 1], 0).settle(&[], &[], dispute),
            )),
        }
    }

    /// What a view gives off chain, if any message has not been posted.
    pub fn read(&mut self, message: &Message) -> Result<Option<Ending>> {
        let is_ahead = |log: &Log| !log.opening.is_disputed && log.unapplied().next().is_some();
        if !self.logs.values().any(is_ahead) {
            return Ok(None);
        }
        let time = self.mirror.time();
        let rehearsal = self.rehearsal()?;
        rehearsal.set_time(time);
        rehearsal.read(message).map(Some)
    }

    pub fn wait(&mut self, seconds: u64, blocks: u64) {
        self.mirror.wait(seconds);
        self.mirror.mine(blocks);
        self.rehearsal = None;
    }

    pub fn save(&self) -> Saved {
        Saved(self.mirror.save(), self.contract, self.logs.clone())
    }

    pub fn restore(&mut self, Saved(state, contract, logs): &Saved) {
        self.mirror.restore(state);
        (self.contract, self.logs, self.rehearsal) = (*contract, logs.clone(), None);
    }

    /// That of a protocol's channel, if one is open.
    fn log(&mut self, id: u64) -> Option<&Log> {
        if !self.logs.contains_key(&id) {
            let (opening, messages) = (self.opening(id)?, Vec::new());
            self.logs.insert(id, Log { opening, messages });
            self.rehearsal = None;
        }
        self.logs.get(&id)
    }

    fn opening(&mut self, id: u64) -> Option<Opening> {
        self.guide.opening(&mut self.mirror, self.contract?, id)
    }

    fn rehearsal(&mut self) -> Result<&mut MeteredChain> {
        let rehearsal = match self.rehearsal.take() {
            Some(rehearsal) => rehearsal,
            None => self.rehearse()?,
        };
        Ok(self.rehearsal.insert(rehearsal))
    }

    fn rehearse(&self) -> Result<MeteredChain> {
        let mut chain = self.mirror.fork();
        for (&id, log) in self.logs.iter().filter(|it| !it.1.opening.is_disputed) {
            let player = log.opening.players.first().copied().unwrap_or_default();
            chain.set_time(self.mirror.time());
            chain.send(&self.transaction(player, self.terms(id, 0).settle(&[], &[], true)))?;
            chain.set_time(self.time_for(id));
            for message in log.unapplied() {
                chain.send(&message.sent)?;
            }
        }
        Ok(chain)
    }

    /// The first second after the window of a dispute that begins now.
    fn time_for(&self, id: u64) -> U256 {
        self.mirror.time() + U256::from(self.logs[&id].opening.window) + U256::ONE
    }

    fn settlement(
        &self,
        from: Address,
        id: u64,
        count: Option<usize>,
        dispute: bool,
    ) -> Result<Message> {
        let Log { opening, messages } = &self.logs[&id];
        let Some(posted) = messages.get(..count.unwrap_or(messages.len())) else {
            let signed = messages.len();
            return Err(Error::unusable(format!(
                "the players have signed only {signed} messages"
            )));
        };
        let log: Vec<u8> = posted.iter().flat_map(|it| &it.packed).copied().collect();
        let terms = self.terms(id, opening.entry);
        let signers = opening.players.iter().filter(|_| !log.is_empty());
        let signatures = signers.map(|player| self.sign(player, terms.digest(&log)));
        let signatures: Vec<Compact> = signatures.collect::<Result<_>>()?;
        Ok(self.transaction(from, terms.settle(&log, &signatures, dispute)))
    }

    fn sign(&self, player: &Address, digest: B256) -> Result<Compact> {
        let name = self.names.get(player).ok_or_else(|| {
            Error::unusable(format!(
                "the player {player} has no key: name an account, as in \"@alice\""
            ))
        })?;
        let signature = Account::named(name).sign(digest);
        let parity = U256::from(signature.v - 27) << 255_usize;
        Ok([signature.r, signature.s | B256::from(parity)])
    }

    fn terms(&self, instance: u64, entry: u64) -> Terms {
        Terms {
            chain_id: CHAIN_ID,
            contract: self.address(),
            instance,
            entry,
        }
    }

    fn transaction(&self, from: Address, data: Vec<u8>) -> Message {
        Message {
            from,
            to: Some(self.address()),
            value: U256::ZERO,
            data: data.into(),
        }
    }

    fn address(&self) -> Address {
        self.contract.unwrap_or_default()
    }
}

impl Log {
    fn unapplied(&self) -> impl Iterator<Item = &Signed> {
        let mut bytes = 0;
        self.messages.iter().skip_while(move |message| {
            bytes += message.packed.len();
            bytes <= self.opening.applied
        })
    }
}
