//! The state that a log leads to, as changes to the storage of the confirmed block.
//!
//! The replica disputes the channel locally, and stops its clock in the first second after the
//! window. There each message runs as the step's transaction, which is the code of the replay.

use super::super::snapshot::Overlay;
use super::super::{Snapshot, situation};
use super::{Channel, Log};
use crate::chain::local::{Effects, bytecode, execute};
use crate::chain::{Header, Message};
use crate::value::abi::decode;
use crate::{Error, Result, Revert};
use alloy_dyn_abi::DynSolType;
use alloy_primitives::{Address, B256, Bytes, U256};
use prisma_channel::Terms;
use prisma_fork::Fork;
use revm::database_interface::DatabaseRef;
use revm::state::{AccountInfo, Bytecode};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A step costs more as a transaction than in a replay, apart from the memory that a replay piles
/// up. So the replay itself is measured whenever the steps' gas has grown by a quarter, within these.
const MIN_UNMEASURED_GAS: u64 = 200_000;
const MAX_UNMEASURED_GAS: u64 = Fork::EXECUTION_GAS / 8;

const LONGEST_WITHIN: u64 = 1 << 32;

pub(crate) struct Replica {
    terms: Terms,
    code: AccountInfo,
    messages: Vec<u8>,
    state: Option<State>,
}

struct State {
    shown: Snapshot,
    /// The channel on chain.
    channel: Channel,
    /// What the chain holds in the slots that were changed.
    base: BTreeMap<U256, U256>,
    /// How many bytes of the log it shows.
    played: usize,
    /// That of the replay when it was last measured, and that of the steps up to then and since.
    measured_gas: u64,
    earlier_gas: u64,
    unmeasured_gas: u64,
}

/// A message that the contract takes.
pub(super) struct Tried {
    /// In bytes.
    pub length: usize,
    pub gas: u64,
    /// Whether it leaves the block.
    pub is_last: bool,
}

impl Replica {
    pub(super) fn new(terms: Terms, code: Bytes) -> Replica {
        Replica {
            terms,
            code: AccountInfo::from_bytecode(bytecode(code)),
            messages: Vec::new(),
            state: None,
        }
    }

    pub(super) fn is_of(&self, terms: Terms) -> bool {
        self.terms == terms
    }

    /// Catches up with a log. The code after the block is left to the chain.
    pub(super) fn follow(&mut self, log: &Log) {
        let inside = [&log.newest, &log.previous][usize::from(log.newest.is_last)];
        let news = log.messages.get(self.messages.len()..inside.length);
        self.messages.extend(news.unwrap_or_default());
    }

    /// The state off chain if there is one, and otherwise that of the chain.
    pub(crate) fn shown(&mut self, chain: &Snapshot) -> Result<Snapshot> {
        match self.on(chain) {
            Ok(None) | Err(Error::Reverted(_)) => Ok(chain.clone()),
            shown => shown.map(|it| it.expect("there is a state")),
        }
    }

    /// Whether a snapshot shows its channel without a window.
    pub(crate) fn is_undisputed(&self, snapshot: &Snapshot) -> Result<bool> {
        Ok(Channel::of(snapshot)?.is_some_and(|it| self.is_of(it.terms) && !it.is_disputed()))
    }

    /// `None` if the channel is disputed or over, or the chain has a longer log.
    pub(super) fn on(&mut self, chain: &Snapshot) -> Result<Option<Snapshot>> {
        let is_ours = |it: &Channel| self.is_of(it.terms) && it.applied <= self.messages.len();
        let Some(channel) = Channel::of(chain)?.filter(|it| is_ours(it) && !it.is_disputed())
        else {
            return Ok(None);
        };
        if !(self.state.as_mut()).map_or(Ok(false), |it| it.move_to(chain, &channel))? {
            self.state = Some(self.start(chain, channel)?);
        }
        let state = self.state.as_mut().expect("it has been started");
        while let rest @ [_, ..] = &self.messages[state.played..] {
            let (effects, length) = state.run(&self.code, &state.channel.players, rest)?;
            state.unmeasured_gas += effects.gas;
            state.commit(&effects);
            state.played += length;
        }
        Ok(Some(state.shown.clone()))
    }

    /// Tries the next message, from whichever of the `movers` the contract takes it.
    pub(super) fn try_out(
        &mut self,
        chain: &Snapshot,
        movers: &[Address],
        message: &[u8],
    ) -> Result<Option<Tried>> {
        let Some(shown) = self.on(chain)? else {
            return Ok(None);
        };
        let state = self.state.as_ref().expect("there is a state");
        let (effects, length) = match state.run(&self.code, movers, message) {
            // The code after the block can read the time.
            Err(Error::Reverted(_)) if overlay(&shown).time < chain.header().time => {
                self.state = None;
                return self.try_out(chain, movers, message);
            }
            outcome => outcome?,
        };
        Ok(Some(Tried {
            length,
            gas: effects.gas,
            is_last: state.channel.as_of(&after(&shown, &effects))?.is_none(),
        }))
    }

    /// About how much gas it takes to post the newest certificate. That is measured if it may be
    /// above `doubt`.
    pub(super) fn gas_to_post(&mut self, chain: &Snapshot, log: &Log, doubt: u64) -> Result<u64> {
        let Some(state) = &mut self.state else {
            return Ok(0);
        };
        let unmeasured = state.unmeasured_gas;
        let most = (state.earlier_gas / 4).clamp(MIN_UNMEASURED_GAS, MAX_UNMEASURED_GAS);
        if unmeasured > most || unmeasured > 0 && state.gas() > doubt {
            let data = (self.terms).settle(&log.messages, &log.newest.signatures, false);
            let time = chain.header().time;
            state.measured_gas = match run(&self.code, chain, chain.party, data.into(), time) {
                Err(Error::Reverted(_)) => Fork::EXECUTION_GAS,
                effects => effects?.gas,
            };
            state.earlier_gas += std::mem::take(&mut state.unmeasured_gas);
        }
        Ok(state.gas())
    }

    /// Runs a view.
    pub(crate) fn call(&self, shown: &Snapshot, data: Bytes) -> Result<Bytes> {
        let effects = run(&self.code, shown, shown.party, data, shown.header().time)?;
        Ok(effects.receipt.output)
    }

    fn start(&self, chain: &Snapshot, channel: Channel) -> Result<State> {
        let wait = channel.window.saturating_add(1);
        let time = channel.time.max(wait.saturating_add(1));
        let dispute = self.terms.settle(&[], &[], true).into();
        let effects = run(&self.code, chain, chain.party, dispute, time - wait)?;
        let slots = Arc::default();
        let mut state = State {
            shown: chain.with_overlay(Overlay { time, slots }),
            played: channel.applied,
            channel,
            base: BTreeMap::new(),
            measured_gas: 0,
            earlier_gas: 0,
            unmeasured_gas: 0,
        };
        state.commit(&effects);
        Ok(state)
    }
}

impl State {
    /// Gives `false` if the chain has changed a slot too, which other values may share.
    fn move_to(&mut self, chain: &Snapshot, channel: &Channel) -> Result<bool> {
        let (block, contract) = (&chain.block, chain.contract);
        if block.id().is_some() && block.id() == self.shown.block.id() {
            return Ok(true);
        }
        if (channel.applied, &channel.players) != (self.channel.applied, &self.channel.players) {
            return Ok(false);
        }
        block.foresee(contract, &Vec::from_iter(self.base.keys().copied()))?;
        for (&slot, &value) in &self.base {
            if block.storage(contract, slot)? != value {
                return Ok(false);
            }
        }
        self.shown = chain.with_overlay(overlay(&self.shown).clone());
        Ok(true)
    }

    /// Runs the first message in `log`, and gives its length too.
    fn run(&self, code: &AccountInfo, movers: &[Address], log: &[u8]) -> Result<(Effects, usize)> {
        let (shown, malformed) = (&self.shown, || Revert::Data(Bytes::new()));
        let (data, length) = calldata(shown, log)?.ok_or_else(malformed)?;
        let mut outcome = Err(malformed().into());
        for &mover in movers {
            outcome = run(code, shown, mover, data.clone(), overlay(shown).time);
            if !matches!(&outcome, Err(Error::Reverted(why)) if why.is_guard()) {
                break;
            }
        }
        outcome.map(|effects| (effects, length))
    }

    fn commit(&mut self, effects: &Effects) {
        for (slot, before, _) in changes(&self.shown, effects) {
            self.base.entry(slot).or_insert(before);
        }
        self.shown = after(&self.shown, effects);
    }

    fn gas(&self) -> u64 {
        self.measured_gas.saturating_add(self.unmeasured_gas)
    }
}

/// The arm that a message of this step names in a log.
pub(super) fn arm_of(shown: &Snapshot, phase: usize, name: &str) -> Option<u8> {
    let mut steps = shown.build.pinned(phase).iter();
    let arm = steps.position(|it| it.name == name && !it.timeout && !it.settle);
    arm?.try_into().ok()
}

/// After how many seconds on chain the awaited step can time out. `guess` is tried first.
pub(super) fn within(shown: &Snapshot, phase: usize, guess: Option<u64>) -> Result<Option<u64>> {
    let is_late = |seconds: u64| -> Result<bool> {
        let mut later = overlay(shown).clone();
        later.time = later.time.saturating_add(seconds);
        let later = shown.with_overlay(later);
        for timeout in shown.build.pinned(phase).iter().filter(|it| it.timeout) {
            match later.protocol_probe(timeout.who_probe.0) {
                Ok(answer) if decode(&answer)? => return Ok(true),
                Ok(_) | Err(Error::Reverted(_)) => {}
                Err(other) => return Err(other),
            }
        }
        Ok(false)
    };
    let (mut early, mut late) = (0, LONGEST_WITHIN);
    let mut guesses = guess.into_iter().flat_map(|it| [it, it - 1, it + 1]);
    while late - early > 1 {
        let guess = guesses.find(|it| (early + 1..late).contains(it));
        let seconds = guess.unwrap_or(early.midpoint(late));
        *(if is_late(seconds)? {
            &mut late
        } else {
            &mut early
        }) = seconds;
    }
    Ok(Some(late).filter(|&it| it < LONGEST_WITHIN))
}

/// Whether the awaited step is open to any of the players.
pub(super) fn has_mover(shown: &Snapshot, players: &[Address]) -> Result<bool> {
    for &player in players {
        let mut theirs = shown.with_overlay(overlay(shown).clone());
        theirs.party = player;
        if situation::openings(&theirs)?.is_some_and(|(_, openings)| !openings.is_empty()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The transaction that stands for the first message in `log`, and that message's length.
fn calldata(shown: &Snapshot, log: &[u8]) -> Result<Option<(Bytes, usize)>> {
    Ok(shown.phase()?.and_then(|phase| {
        let (&arm, mut rest) = log.split_first()?;
        let step = shown.build.pinned(phase).get(usize::from(arm))?;
        (arm_of(shown, phase, &step.name) == Some(arm)).then_some(())?;
        let types = step.inputs.iter().map(|it| DynSolType::parse(it).ok());
        let arguments = prisma_channel::unpack(&types.collect::<Option<Vec<_>>>()?, &mut rest)?;
        let transition = &shown.build.phases[phase][usize::from(arm)];
        let data = transition.calldata(shown.instance, arguments);
        Some((data, log.len() - rest.len()))
    }))
}

fn overlay(shown: &Snapshot) -> &Overlay {
    shown.overlay.as_ref().expect("it is off chain")
}

/// Each slot of the contract that has changed, with its old value and its new one.
fn changes(shown: &Snapshot, effects: &Effects) -> impl Iterator<Item = (U256, U256, U256)> {
    let slots = (effects.changes.get(&shown.contract).into_iter())
        .flat_map(|account| account.changed_storage_slots());
    slots.map(|(&slot, value)| (slot, value.original_value, value.present_value))
}

fn after(shown: &Snapshot, effects: &Effects) -> Snapshot {
    let mut overlay = overlay(shown).clone();
    let changes = changes(shown, effects).map(|(slot, _, value)| (slot, value));
    Arc::make_mut(&mut overlay.slots).extend(changes);
    shown.with_overlay(overlay)
}

fn run(
    code: &AccountInfo,
    state: &Snapshot,
    from: Address,
    data: Bytes,
    time: u64,
) -> Result<Effects> {
    let (to, value) = (Some(state.contract), U256::ZERO);
    let message = Message {
        from,
        to,
        value,
        data,
    };
    let header = Header {
        time,
        ..state.header()
    };
    let (database, fork) = (Deployed(state, code), state.build.fork);
    execute(database, header, fork, &message, Fork::EXECUTION_GAS)
}

/// A snapshot's state, with the contract's own code.
struct Deployed<'a>(&'a Snapshot, &'a AccountInfo);

impl DatabaseRef for Deployed<'_> {
    type Error = Error;

    fn basic_ref(&self, address: Address) -> Result<Option<AccountInfo>> {
        let Deployed(state, code) = *self;
        let account = match address {
            // It is the local block's miner.
            Address::ZERO => return Ok(None),
            _ if address == state.contract => code.clone(),
            _ => AccountInfo::from_bytecode(bytecode(state.block.code(address)?)),
        };
        // No contract has the nonce 0, so what is created here meets nothing that exists.
        let balance = state.block.balance(address)?;
        Ok(Some(account.with_balance(balance).with_nonce(0)))
    }

    fn code_by_hash_ref(&self, _: B256) -> Result<Bytecode> {
        Ok(Bytecode::new())
    }

    fn storage_ref(&self, address: Address, slot: U256) -> Result<U256> {
        self.0.storage(address, slot)
    }

    fn block_hash_ref(&self, _: u64) -> Result<B256> {
        Ok(B256::ZERO)
    }
}
