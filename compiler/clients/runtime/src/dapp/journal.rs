//! What a party keeps for one contract: its client fields, and every transaction that it signed.
//!
//! A transaction is kept with the fields that it was made from. The fields follow the chain: what
//! a body changed is undone if its transaction is not there, and redone if it appears after all.

use crate::chain::BlockId;
use crate::chain::node::{Fate, Origin, Outcome, Signed};
use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// An older transaction is forgotten if it is decided, and the one before it has the same fields.
const MAX_RECENT: usize = 32;

/// Client fields as text, by name.
pub(crate) type Fields = BTreeMap<String, String>;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Journal {
    #[serde(flatten)]
    pub here: Branch,
    other_chains: Vec<Branch>,
    /// Oldest first. They are shared by all the chains, as a signature holds on each of them.
    pub transactions: Vec<Record>,
    /// Fields that were replaced and are in no transaction. Only a person reads these.
    set_aside: Vec<Fields>,
}

/// The fields on one of the chains that share an id.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Branch {
    #[serde(flatten)]
    pub origin: Origin,
    pub fields: Fields,
    /// The transactions whose changes `fields` have.
    applied: BTreeSet<B256>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(flatten)]
    pub signed: Signed,
    pub status: Status,
    /// The one chain to which it may be sent. `None` once that has been replaced.
    pub chain: Option<Origin>,
    #[serde(flatten)]
    pub basis: Basis,
    /// What had become of the changed fields when they were undone.
    later: Fields,
}

/// What a transaction was made from.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Basis {
    /// The opening that it answers, if it is a step.
    pub step: Option<B256>,
    pub fields: Fields,
    /// What those that the step's body changed go back to without the transaction.
    pub before: Fields,
    /// Whether they stay changed whatever becomes of the transaction.
    pub is_lasting: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Sent,
    /// It was taken, and the chain has gone back. It is sent again whenever its step is open.
    Undone,
    /// It is not sent again, though a block can still take it.
    Abandoned,
    Decided(Fate),
}

impl Journal {
    /// Changes over to a chain, and gives whether it is new and starts without any fields.
    /// A local fork starts with a copy of those on its chain.
    pub fn enter(&mut self, origin: Origin) -> bool {
        if self.here.origin.is_like(origin) {
            self.here.origin.genesis = origin.genesis.or(self.here.origin.genesis);
            return false;
        }
        self.other_chains.push(std::mem::take(&mut self.here));
        let find = |origin| (self.other_chains.iter()).rposition(|it| it.origin.is_like(origin));
        let unforked = Origin {
            fork: None,
            ..origin
        };
        match (find(origin), find(unforked)) {
            (Some(own), _) => self.here = self.other_chains.remove(own),
            (None, parent) => {
                self.here = parent
                    .map(|it| self.other_chains[it].clone())
                    .unwrap_or_default();
                self.here.origin = origin;
                return parent.is_none();
            }
        }
        false
    }

    /// Makes way for a new contract at the same address.
    pub fn start_afresh(&mut self) {
        self.set_aside(self.here.fields.clone());
        self.here.fields.clear();
        self.here.applied.clear();
        for record in &mut self.transactions {
            record
                .chain
                .take_if(|chain| chain.is_like(self.here.origin));
            if record.chain.is_none() || record.fate().is_some() {
                record.status = Status::Abandoned;
            }
        }
    }

    /// The fields become the transaction's. Earlier tries at it no longer answer for them.
    pub fn add(&mut self, signed: Signed, basis: Basis, status: Status) {
        for lost in self.transactions.iter().filter(|it| !it.is_counted_on()) {
            self.here.applied.remove(&lost.signed.id());
        }
        self.here.fields.extend(basis.fields.clone());
        self.here.applied.insert(signed.id());
        // Signing the same terms twice gives the same bytes.
        if let Some(twin) = self
            .transactions
            .iter()
            .position(|it| it.signed.id() == signed.id())
        {
            let twin = self.transactions.remove(twin);
            self.push(twin.signed, basis, status);
            return self.set_aside(twin.basis.fields);
        }
        self.push(signed, basis, status);
    }

    pub fn record_mut(&mut self, id: B256) -> Option<&mut Record> {
        self.transactions.iter_mut().find(|it| it.signed.id() == id)
    }

    /// Forgets the outcomes that rested on a block which the chain does not have.
    pub fn reopen(&mut self, block: BlockId) {
        for record in &mut self.transactions {
            match record.status {
                Status::Decided(fate) if fate.block != block => {}
                Status::Decided(_) if record.is_taken() => record.status = Status::Undone,
                Status::Decided(_) => record.status = Status::Abandoned,
                Status::Sent | Status::Undone | Status::Abandoned => {}
            }
        }
    }

    /// The nonce after those of the transactions that were taken.
    pub fn next_nonce(&self) -> u64 {
        let taken = self.transactions.iter().filter(|it| it.is_taken());
        taken.map(|it| it.signed.nonce + 1).max().unwrap_or(0)
    }

    /// Whether the chain has taken this calldata with this nonce or a later one.
    pub fn has_taken(&self, calldata: &[u8], nonce: u64) -> bool {
        let mut later = self
            .transactions
            .iter()
            .filter(|it| it.signed.nonce >= nonce);
        later.any(|it| it.is_taken() && it.signed.message(Address::ZERO).data == *calldata)
    }

    pub fn is_aligned(&self) -> bool {
        let is_applied = |record: &Record| self.here.applied.contains(&record.signed.id());
        (self.transactions.iter()).all(|it| is_applied(it) == it.is_taken())
    }

    /// Gives the fields the changes of just those transactions that the chain has taken.
    pub fn align(&mut self) {
        let Branch {
            fields, applied, ..
        } = &mut self.here;
        for record in self.transactions.iter_mut().rev() {
            if !record.is_taken() && applied.remove(&record.signed.id()) {
                record.later = record.basis.part_of(fields);
                if !record.basis.is_lasting {
                    fields.extend(record.basis.before.clone());
                }
            }
        }
        let undone = fields.clone();
        for record in &self.transactions {
            if record.is_taken() && applied.insert(record.signed.id()) {
                fields.extend(record.basis.part_of(&record.basis.fields));
                fields.extend(record.later.clone());
            }
        }
        if undone != self.here.fields {
            self.set_aside(undone);
        }
    }

    /// Takes in what another client of this party has written.
    pub fn absorb(&mut self, other: Journal) {
        self.set_aside(other.here.fields);
        other
            .set_aside
            .into_iter()
            .for_each(|fields| self.set_aside(fields));
        let origins: Vec<Origin> = self.other_chains.iter().map(|it| it.origin).collect();
        (self.other_chains).extend(
            other
                .other_chains
                .into_iter()
                .filter(|it| !origins.contains(&it.origin)),
        );
        for record in other.transactions {
            let Some(own) = self.record_mut(record.signed.id()) else {
                self.transactions.push(record);
                continue;
            };
            for version in record.signed.versions {
                if !own.signed.versions.contains(&version) {
                    own.signed.versions.push(version);
                }
            }
        }
    }

    fn push(&mut self, signed: Signed, basis: Basis, status: Status) {
        self.transactions.push(Record {
            signed,
            status,
            chain: Some(self.here.origin),
            basis,
            later: Fields::new(),
        });
        let old = self.transactions.len().saturating_sub(MAX_RECENT);
        let is_needless = |pair: &[Record]| {
            pair[1].fate().is_some()
                // An instance is known by its start, which may follow a try that failed.
                && (pair[0].is_taken() || !pair[1].is_taken())
                && pair[1].basis.before.is_empty()
                && pair[0].basis.fields == pair[1].basis.fields
        };
        if let Some(index) = self.transactions[..old].windows(2).position(is_needless) {
            let forgotten = self.transactions.remove(index + 1);
            self.here.applied.remove(&forgotten.signed.id());
        }
    }

    fn set_aside(&mut self, fields: Fields) {
        let in_transactions = self.transactions.iter().map(|it| &it.basis.fields);
        if !fields.is_empty()
            && !in_transactions
                .chain(&self.set_aside)
                .any(|it| *it == fields)
        {
            self.set_aside.push(fields);
        }
    }
}

impl Record {
    pub fn fate(&self) -> Option<Fate> {
        match self.status {
            Status::Decided(fate) => Some(fate),
            Status::Sent | Status::Undone | Status::Abandoned => None,
        }
    }

    pub fn is_taken(&self) -> bool {
        self.fate().is_some_and(|it| it.outcome == Outcome::Taken)
    }

    fn is_counted_on(&self) -> bool {
        self.is_taken() || self.status == Status::Sent
    }
}

impl Basis {
    /// That of a transaction which client code sends by itself.
    pub fn of_call(fields: Fields) -> Basis {
        Basis {
            fields,
            ..Basis::default()
        }
    }

    /// The fields that go with the transaction: all of them, unless a body shows which.
    pub fn part_of(&self, fields: &Fields) -> Fields {
        let mut part = fields.clone();
        part.retain(|name, _| self.step.is_none() || self.before.contains_key(name));
        part
    }
}

/// Those of `fields` that `others` do not have as they are.
pub(crate) fn differing(fields: &Fields, others: &Fields) -> Fields {
    let mut differing = fields.clone();
    differing.retain(|name, text| others.get(name) != Some(text));
    differing
}
