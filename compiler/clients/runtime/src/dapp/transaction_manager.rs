//! Seeing a party's transactions through on a node.
//!
//! Nothing is sent before the journal has it. Nothing new is made until the journal agrees with
//! the confirmed chain, and no transaction of it is on its way.

use super::journal::{Basis, Record, Status};
use super::store::Store;
use crate::chain::node::{Fate, Node, Outcome, Pusher, Signed, Standing, View};
use crate::chain::{BlockId, Message};
use crate::unwind::lock;
use crate::{Error, Key, Result, Revert};
use alloy_primitives::{B256, Bytes};
use prisma_fork::Fork;
use std::collections::BTreeSet;
use std::sync::MutexGuard;

/// How often a message is sent that succeeds when it is tried, and fails in a block.
const MAX_FAILURES: u32 = 3;

/// Whether a step can be taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Chance {
    Open,
    /// Blocks that are not confirmed have closed it.
    Closing,
    Closed,
}

pub(super) struct TransactionManager<'a> {
    node: &'a Node,
    key: &'a Key,
    store: &'a Store,
    chance: &'a dyn Fn(&View, B256) -> Result<Chance>,
    before_sending: &'a dyn Fn() -> Result,
    /// The transaction that is being looked after.
    current: Option<(B256, Pusher)>,
    /// Why the node will never take the last one that was given up.
    refusal: Option<Error>,
    /// Whether the person knows what is being waited for.
    is_expected: bool,
    is_coming: bool,
    /// The transaction that this manager has signed last.
    own: Option<B256>,
    /// The fork of the called contract, if the call's result is wanted.
    fork: Option<Fork>,
    /// That result, as of a block that held the transaction before it was confirmed.
    early_result: Option<(BlockId, Option<Bytes>)>,
    mark: usize,
}

impl<'a> TransactionManager<'a> {
    pub fn new(node: &'a Node, key: &'a Key, store: &'a Store) -> TransactionManager<'a> {
        TransactionManager {
            node,
            key,
            store,
            chance: &|_, _| Ok(Chance::Closed),
            before_sending: &|| Ok(()),
            current: None,
            refusal: None,
            is_expected: false,
            is_coming: false,
            own: None,
            fork: None,
            early_result: None,
            mark: 0,
        }
    }

    pub fn for_steps(
        self,
        chance: &'a dyn Fn(&View, B256) -> Result<Chance>,
    ) -> TransactionManager<'a> {
        TransactionManager { chance, ..self }
    }

    /// It runs once a message has passed its trial, and before the journal has it.
    pub fn before_sending(self, before_sending: &'a dyn Fn() -> Result) -> TransactionManager<'a> {
        TransactionManager {
            before_sending,
            ..self
        }
    }

    pub fn for_result(self, fork: Option<Fork>) -> TransactionManager<'a> {
        TransactionManager { fork, ..self }
    }

    /// Two calls with one message could get one nonce from a node that lags, and both take the one
    /// transaction for their own. With different marks, they sign different bytes.
    pub fn marking(self, mark: usize) -> TransactionManager<'a> {
        TransactionManager { mark, ..self }
    }

    pub fn has_signed(&self) -> bool {
        self.own.is_some()
    }

    /// Waits until no transaction is on its way, and runs `then` on the view of which that holds.
    pub fn settle<T>(&mut self, mut then: impl FnMut(&View) -> Result<T>) -> Result<T> {
        let node = self.node;
        loop {
            let settled =
                node.viewing_again(|view| self.tend(view)?.then(|| then(view)).transpose());
            if let Some(result) = settled? {
                return Ok(result);
            }
            if !std::mem::replace(&mut self.is_expected, true) {
                eprintln!("Waiting for a transaction that was sent earlier.");
            }
            match self.is_coming {
                true => node.pause_for_confirmations(),
                false => node.pause(),
            }
        }
    }

    /// Gets a message into a confirmed block, and gives its result if that is wanted. Gives `None`
    /// if it is a step, and that has closed.
    pub fn deliver(&mut self, message: &Message, basis: &Basis) -> Result<Option<Bytes>> {
        let (node, taken, mut failures) = (self.node, self.taken(), 0);
        self.is_expected = true;
        let pen = node.pen(self.key.address());
        loop {
            let signing = lock(&pen);
            let tried = node.viewing_again(|view| {
                let chance = basis
                    .step
                    .map_or(Ok(Chance::Open), |it| (self.chance)(view, it))?;
                let trial = (chance == Chance::Open).then(|| node.try_out(message, view));
                Ok((chance, trial.transpose()?, view.clone()))
            });
            let (trial, view) = match tried? {
                (_, Some(trial), view) => (trial.marked(self.mark), view),
                (Chance::Closed, ..) => return Ok(None),
                _ => {
                    drop(signing);
                    node.pause();
                    continue;
                }
            };
            if failures == MAX_FAILURES {
                let why =
                    "the transaction keeps failing in blocks, though it works when it is tried";
                return Err(Revert::Halted(why.into()).into());
            }
            (self.before_sending)()?;
            let open: Vec<Signed> = self.undecided().into_iter().map(|it| it.signed).collect();
            let signed = node.sign(self.key, message, &trial, &open, &view);
            match self.see_through(signed, basis, &view, signing)? {
                Some((signed, fate)) if fate.outcome == Outcome::Taken => {
                    return self.result(&signed, fate.block).map(Some);
                }
                None => return self.refusal.take().map_or(Ok(None), Err),
                // An earlier try at the step has won, and the fields must become that one's.
                _ if basis.step.is_some() && !self.taken().is_subset(&taken) => return Ok(None),
                Some((_, fate)) => failures += u32::from(fate.outcome == Outcome::Reverted),
            }
        }
    }

    /// Gives the transaction in all its versions, or `None` if it was given up.
    fn see_through(
        &mut self,
        signed: Signed,
        basis: &Basis,
        view: &View,
        signing: MutexGuard<'_, ()>,
    ) -> Result<Option<(Signed, Fate)>> {
        let (id, mut pusher) = (signed.id(), Pusher::fresh(view));
        (self.store).update(|journal| journal.add(signed.clone(), basis.clone(), Status::Sent))?;
        (self.own, self.refusal, self.early_result) = (Some(id), None, None);
        pusher.send(self.node, &signed, view)?;
        drop(signing);
        self.current = Some((id, pusher));
        self.node.pause_for_a_block();
        self.settle(|_| Ok(()))?;
        Ok(self.store.read(|journal| {
            let record = journal
                .transactions
                .iter()
                .find(|it| it.signed.id() == id)?;
            Some((record.signed.clone(), record.fate()?))
        }))
    }

    fn result(&mut self, signed: &Signed, block: BlockId) -> Result<Bytes> {
        match (self.fork, self.early_result.take()) {
            (None, _) => Ok(Bytes::new()),
            (_, Some((home, Some(result)))) if home == block => Ok(result),
            (Some(fork), _) => self.node.result(signed, block, fork),
        }
    }

    /// By the time that the block is confirmed, the node may have dropped the state before it.
    fn fetch_result_early(&mut self, signed: &Signed, block: BlockId) {
        let is_own = self.own == Some(signed.id());
        let is_fetched = (self.early_result.iter()).any(|(home, _)| *home == block);
        if let Some(fork) = self.fork.filter(|_| is_own && !is_fetched) {
            self.early_result = Some((block, self.node.result(signed, block, fork).ok()));
        }
    }

    /// Does what this view calls for, and gives whether nothing is left to wait for.
    fn tend(&mut self, view: &View) -> Result<bool> {
        self.is_coming = !self.review(view)?;
        if self.is_coming {
            return Ok(false);
        }
        let mut records = self.undecided();
        records.reverse();
        records.sort_by_key(|record| record.signed.nonce);
        // A transaction was made for what those with lower nonces did, so it never goes without them.
        let mut stranded_above = u64::MAX;
        for record in &records {
            let (id, nonce) = (record.signed.id(), record.signed.nonce);
            let is_for_here = record.chain.is_some_and(|it| it.is_like(self.node.origin));
            if !is_for_here || record.status == Status::Abandoned {
                continue;
            }
            let rivals = records.iter().filter(|it| it.signed.nonce == nonce);
            if nonce <= stranded_above && self.push(record, rivals.count() > 1, view)? {
                return Ok(false);
            }
            stranded_above = stranded_above.min(nonce);
            if record.status == Status::Sent || self.refusal.is_some() {
                self.change(id, |record| record.status = Status::Abandoned)?;
            }
        }
        Ok(true)
    }

    /// Gives whether the transaction is still wanted.
    fn push(&mut self, record: &Record, has_rival: bool, view: &View) -> Result<bool> {
        let (node, id, mut signed) = (self.node, record.signed.id(), record.signed.clone());
        let is_current = |(current, _): &(B256, Pusher)| *current == id;
        if (self.current.iter()).any(|it| is_current(it) && !it.1.is_due(node, view)) {
            return Ok(true);
        }
        if signed.message(self.key.address()).to.is_some() {
            // This also holds a call back while the chain lacks the contract, or Ether would be lost.
            let chance = (self.chance)(view, record.basis.step.unwrap_or_default())?;
            if record.basis.step.is_some() && chance == Chance::Closed {
                return Ok(false);
            }
        }
        self.current.take_if(|it| !is_current(it));
        let (_, pusher) = self.current.get_or_insert_with(|| (id, Pusher::default()));
        pusher.reprice(node, self.key, &mut signed, has_rival, view)?;
        if signed != record.signed {
            let keep = |record: &mut Record| record.signed = signed.clone();
            (self.store).update(|journal| journal.record_mut(id).map_or((), keep))?;
        }
        self.refusal = pusher.send(node, &signed, view)?;
        Ok(self.refusal.is_none())
    }

    /// Makes the journal's outcomes those of the confirmed chain. Gives `false` while a block
    /// seems to hold a transaction whose outcome is still to come.
    fn review(&mut self, view: &View) -> Result<bool> {
        let blocks: BTreeSet<BlockId> = self.store.read(|journal| {
            let fates = journal.transactions.iter().filter_map(Record::fate);
            fates.map(|fate| fate.block).collect()
        });
        // They are of one chain, so the newest that is confirmed vouches for the others.
        for &block in blocks.iter().rev() {
            if self.node.confirms(view, block)? {
                break;
            }
            self.store.update(|journal| journal.reopen(block))?;
        }
        let mut is_clear = true;
        for Record { signed, .. } in self.undecided() {
            match self.node.standing(self.key.address(), &signed, view)? {
                Standing::Absent => {}
                Standing::Coming(home) => {
                    is_clear = false;
                    if let Some(block) = home {
                        self.fetch_result_early(&signed, block);
                    }
                }
                Standing::Decided(fate) => {
                    self.change(signed.id(), |record| record.status = Status::Decided(fate))?;
                }
            }
        }
        Ok(is_clear)
    }

    fn change(&self, id: B256, change: impl FnOnce(&mut Record)) -> Result {
        (self.store).update(|journal| journal.record_mut(id).map_or((), change))
    }

    fn undecided(&self) -> Vec<Record> {
        self.store.read(|journal| {
            let records = journal.transactions.iter();
            records.filter(|it| it.fate().is_none()).cloned().collect()
        })
    }

    fn taken(&self) -> BTreeSet<B256> {
        self.store.read(|journal| {
            let taken = journal.transactions.iter().filter(|it| it.is_taken());
            taken.map(|record| record.signed.id()).collect()
        })
    }
}
