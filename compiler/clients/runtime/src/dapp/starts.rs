//! The instances that a party has started on a node.
//!
//! An id is known only once the start is in a block, and the chain can give it another. So the
//! journal of such an instance is filed under the number of its start, and a list has the ids.

use super::homes::Home;
use super::journal::{Basis, Fields, Record};
use super::store::{StateFile, Store};
use super::transaction_manager::TransactionManager;
use super::{Connection, given_up};
use crate::Result;
use crate::chain::node::{Node, Origin, View};
use crate::chain::{BlockId, Message};
use crate::unwind::lock;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs::File;
use std::sync::Mutex;

const FORMAT_VERSION: u32 = 1;

pub(super) struct Starts<'a> {
    connection: &'a Connection,
    node: &'a Node,
    /// The contract's own file. The others lie beside it.
    home: StateFile,
}

#[derive(Serialize, Deserialize)]
struct List {
    version: u32,
    starts: Vec<Entry>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    /// Where it was looked at last.
    chain: Origin,
    seen: Option<Seen>,
    /// Whether client code has had a handle for it.
    is_given: bool,
}

/// What has become of a start, on every chain that has this block.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Seen {
    block: BlockId,
    /// `None` if it was not taken.
    id: Option<u64>,
}

/// A start that no other client of this party takes over while this lasts.
pub(super) struct Claimed {
    pub number: usize,
    pub connection: Connection,
    _claim: File,
}

/// How the handle of a party's own start knows its id.
pub(super) struct OwnStart {
    pub number: usize,
    seen: Mutex<Option<Seen>>,
}

impl<'a> Starts<'a> {
    /// There are some on a node.
    pub fn of(connection: &'a Connection) -> Result<Option<Starts<'a>>> {
        let party = connection.party();
        let starts = party.chain.node().map(|node| {
            let home = StateFile::of(party, node, connection.address())?;
            Ok(Starts {
                connection,
                node,
                home,
            })
        });
        starts.transpose()
    }

    /// Gets a start into a confirmed block, unless an interrupted call has sent the same.
    pub fn deliver(&self, message: &Message, fields: Fields) -> Result<Claimed> {
        self.settle(false)?;
        if let Some(start) = self.interrupted(message)? {
            return Ok(start);
        }
        let start = self.add()?;
        let (key, store) = (&self.connection.party().key, journal_of(&start.connection));
        let note = || Home::Start(start.number).note(self.connection, &message.data);
        let manager = TransactionManager::new(self.node, key, store).marking(start.number);
        let mut manager = manager.before_sending(&note);
        (manager.deliver(message, &Basis::of_call(fields))?).ok_or_else(given_up)?;
        self.follow(&start).map(|()| start)
    }

    /// Makes the list agree with the confirmed chain. A start that another client of this party is
    /// sending is passed over, unless that is to be `awaited`.
    pub fn settle(&self, awaited: bool) -> Result {
        self.forget_lost_blocks()?;
        for (number, entry) in self.read()?.iter().enumerate() {
            let is_related = Origin {
                fork: self.node.origin.fork,
                ..entry.chain
            }
            .is_like(self.node.origin);
            if is_related
                && self.seen(entry).is_none()
                && let Some(start) = self.claim(number, awaited)?
            {
                self.follow(&start)?;
            }
        }
        Ok(())
    }

    /// The ids of the starts, by their numbers.
    pub fn ids(&self) -> Result<Vec<Option<u64>>> {
        Ok(self.read()?.iter().map(|it| self.seen(it)?.id).collect())
    }

    /// Once a start is decided: its id, if it was taken.
    pub fn outcome(&self, number: usize) -> Result<Option<Option<u64>>> {
        self.settle(false)?;
        Ok((self.read()?.get(number)).and_then(|it| Some(self.seen(it)?.id)))
    }

    pub fn number_of(&self, id: u64) -> Result<Option<usize>> {
        Ok(self.ids()?.iter().position(|it| *it == Some(id)))
    }

    pub fn connection_of(&self, number: usize) -> Result<Connection> {
        let seen = self.read()?.get(number).and_then(|it| self.seen(it));
        let store = Store::open(Some(self.file(number)), self.node.origin)?;
        let start = OwnStart {
            number,
            seen: Mutex::new(seen.filter(|it| it.id.is_some())),
        };
        let id = start.last_id().unwrap_or(0);
        Ok(self.connection.of_instance(id, Some(store), Some(start)))
    }

    /// The journal of an instance that another has started.
    pub fn store_of_joined(&self, id: u64) -> Result<Store> {
        let file = self.home.beside(&format!("instance-{id}"));
        Store::open(Some(file), self.node.origin)
    }

    pub fn give(&self, number: usize) -> Result {
        self.change(number, |entry| entry.is_given = true)
    }

    /// Makes way for a new contract at the same address.
    pub fn start_afresh(&self) -> Result {
        for file in self.home.all_beside(&["start-", "instance-"])? {
            Store::open(Some(file), self.node.origin)?.update(|it| it.start_afresh())?;
        }
        Ok(())
    }

    fn interrupted(&self, message: &Message) -> Result<Option<Claimed>> {
        let is_left = |it: &Entry| !it.is_given && self.seen(it).is_some_and(|it| it.id.is_some());
        let is_this = |record: Record| {
            (self.connection.party()).means_the_same(&record.signed.message(message.from), message)
        };
        for (number, entry) in self.read()?.iter().enumerate() {
            if is_left(entry)
                && let Some(start) = self.claim(number, false)?
                // Its caller may have got it just before the claim.
                && self.read()?.get(number).is_some_and(is_left)
                && taken(&start.connection).is_some_and(is_this)
            {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    /// A number for which nothing was ever signed is used again.
    fn add(&self) -> Result<Claimed> {
        let entry = Entry {
            chain: self.node.origin,
            seen: None,
            is_given: false,
        };
        let _alone = self.list().await_claim()?;
        let mut entries = self.read()?;
        for number in 0.. {
            if entries.len() == number {
                entries.push(entry.clone());
            }
            if entries[number].seen.is_none()
                && let Some(start) = self.claim(number, false)?
                && self.file(number).read()?.is_none()
            {
                entries[number] = entry;
                return self.write(entries).map(|()| start);
            }
        }
        unreachable!("some number is free")
    }

    /// Waits for the start's transactions, and notes their outcome.
    fn follow(
        &self,
        Claimed {
            number, connection, ..
        }: &Claimed,
    ) -> Result {
        let store = journal_of(connection);
        if store.read(|it| it.transactions.is_empty()) {
            return Ok(());
        }
        let chance = |view: &View, opening| connection.chance(view, opening);
        let manager = TransactionManager::new(self.node, &connection.party().key, store);
        let seen = manager.for_steps(&chance).settle(|view| {
            let id = connection.snapshots_in(view)?.0.instance;
            let is_decided = store.read(|it| it.transactions.iter().all(|it| it.fate().is_some()));
            Ok(match taken(connection).and_then(|it| it.fate()) {
                Some(fate) => Some(Seen {
                    block: fate.block,
                    id,
                }),
                None => is_decided.then_some(Seen {
                    block: view.confirmed.id,
                    id: None,
                }),
            })
        })?;
        self.change(*number, |entry| {
            (entry.chain, entry.seen) = (self.node.origin, seen)
        })
    }

    fn forget_lost_blocks(&self) -> Result {
        let entries = self.read()?;
        let blocks = entries.iter().filter_map(|it| Some(self.seen(it)?.block));
        let mut lost: BTreeSet<BlockId> = blocks.collect();
        if lost.is_empty() {
            return Ok(());
        }
        // They are of one chain, so the newest that is confirmed vouches for the others.
        lost = self.node.viewing(|view| {
            let mut newer = BTreeSet::new();
            for &block in lost.iter().rev() {
                if self.node.confirms(view, block)? {
                    break;
                }
                newer.insert(block);
            }
            Ok(newer)
        })?;
        self.update(|entries| {
            for entry in entries {
                entry.seen.take_if(|it| lost.contains(&it.block));
            }
        })
    }

    fn claim(&self, number: usize, awaited: bool) -> Result<Option<Claimed>> {
        let file = self.file(number);
        let claim = if awaited {
            Some(file.await_claim()?)
        } else {
            file.claim()?
        };
        let claimed = claim.map(|_claim| {
            let connection = self.connection_of(number)?;
            Ok(Claimed {
                number,
                connection,
                _claim,
            })
        });
        claimed.transpose()
    }

    fn seen(&self, entry: &Entry) -> Option<Seen> {
        entry.seen.filter(|_| entry.chain.is_like(self.node.origin))
    }

    fn change(&self, number: usize, change: impl FnOnce(&mut Entry)) -> Result {
        self.update(|entries| entries.get_mut(number).map_or((), change))
    }

    fn update(&self, change: impl FnOnce(&mut [Entry])) -> Result {
        let _alone = self.list().await_claim()?;
        let before = self.read()?;
        let mut entries = before.clone();
        change(&mut entries);
        if entries == before {
            Ok(())
        } else {
            self.write(entries)
        }
    }

    fn read(&self) -> Result<Vec<Entry>> {
        let list = self.list().load::<List>(FORMAT_VERSION)?;
        Ok(list.map_or(Vec::new(), |it| it.starts))
    }

    fn write(&self, starts: Vec<Entry>) -> Result {
        let version = FORMAT_VERSION;
        self.list().write(&List { version, starts }).map(drop)
    }

    fn list(&self) -> StateFile {
        self.home.beside("starts")
    }

    fn file(&self, number: usize) -> StateFile {
        self.home.beside(&format!("start-{number}"))
    }
}

impl OwnStart {
    /// By the journal's outcomes. While the chain lacks the start it is 0, which is never open.
    pub fn id(&self, connection: &Connection, node: &Node) -> Result<u64> {
        let Some((fate, record)) = taken(connection).and_then(|it| Some((it.fate()?, it))) else {
            return Ok(0);
        };
        let (block, known) = (fate.block, *lock(&self.seen));
        if let Some(id) = known.filter(|it| it.block == block).and_then(|it| it.id) {
            return Ok(id);
        }
        let id = node.started(&record.signed, block, connection.address())?;
        *lock(&self.seen) = Some(Seen {
            block,
            id: Some(id),
        });
        Ok(id)
    }

    pub fn last_id(&self) -> Option<u64> {
        lock(&self.seen).and_then(|it| it.id)
    }
}

/// If the chain has undone an instance's start and given its nonce to another transaction, signs
/// the same message again. Gives whether it has.
pub(super) fn start_again(connection: &Connection) -> Result<bool> {
    let (party, last) = (connection.party(), tries(connection).pop());
    let Some((node, last)) = party.chain.node().zip(last) else {
        return Ok(false);
    };
    if taken(connection).is_some() {
        return Ok(false);
    }
    let mut manager = TransactionManager::new(node, &party.key, journal_of(connection));
    let output = manager.deliver(&last.signed.message(party.address()), &last.basis)?;
    output.map(|_| true).ok_or_else(given_up)
}

fn taken(connection: &Connection) -> Option<Record> {
    tries(connection).into_iter().find(Record::is_taken)
}

/// The transactions that were signed for an instance's start.
fn tries(connection: &Connection) -> Vec<Record> {
    let (build, from) = (connection.snapshot().build, connection.party().address());
    let is_start =
        |it: &&Record| it.basis.step.is_none() && build.is_start(&it.signed.message(from).data);
    let store = connection.store().filter(|_| connection.is_of_own_start());
    store.map_or(Vec::new(), |store| {
        store.read(|it| it.transactions.iter().filter(is_start).cloned().collect())
    })
}

fn journal_of(connection: &Connection) -> &Store {
    connection.store().expect("there is one on a node")
}
