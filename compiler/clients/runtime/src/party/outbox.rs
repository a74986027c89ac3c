//! Sending notices over TCP, with a thread and a lasting session for each recipient.

use super::Key;
use super::board::{Board, Notices};
use super::mail::Letter;
use super::session::Session;
use super::wire::{NOTICE_ID, Peers, connect, hand_over};
use crate::unwind::lock;
use alloy_primitives::{Address, B256, Bytes};
use std::collections::BTreeMap;
use std::sync::mpsc::channel;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// A recipient that is started again has every notice this soon. It also keeps the session alive.
const REPEAT: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(250);
const LONGEST_SEARCH: Duration = Duration::from_secs(20);

#[derive(Default)]
pub(super) struct Outbox {
    /// A recipient is here for as long as its thread runs.
    queues: Mutex<BTreeMap<Address, BTreeMap<B256, Queued>>>,
    changed: Condvar,
}

struct Queued {
    data: Bytes,
    due: Instant,
    is_tried: bool,
    is_withdrawn: bool,
}

impl Board for Arc<Peers> {
    fn publish(&self, key: &Key, to: Address, topic: B256, data: Bytes) {
        let mut queues = lock(&self.outbox.queues);
        let queue = queues.entry(to).or_insert_with(|| {
            let (peers, key) = (self.clone(), key.clone());
            thread::spawn(move || peers.serve_recipient(&key, to));
            BTreeMap::new()
        });
        let queued = Queued {
            data,
            due: Instant::now(),
            is_tried: false,
            is_withdrawn: false,
        };
        queue.insert(topic, queued);
        self.outbox.changed.notify_all();
    }

    fn read(&self, from: Address, to: Address, topic: B256) -> Option<Bytes> {
        self.notices.read(from, to, topic)
    }

    fn topics(&self, from: Address, to: Address) -> Vec<B256> {
        self.notices.topics(from, to)
    }

    fn is_linked(&self) -> bool {
        self.is_listening() && !self.sockets().is_empty()
    }

    fn admit(&self, from: Address, to: Address) {
        self.notices.admit(from, to);
    }

    fn withdraw(&self, topic: B256) {
        let mut queues = lock(&self.outbox.queues);
        for queued in queues.values_mut().filter_map(|it| it.get_mut(&topic)) {
            queued.is_withdrawn = true;
        }
    }

    fn inbox(&self) -> Option<&Notices> {
        self.is_listening().then_some(&self.notices)
    }
}

impl Peers {
    fn serve_recipient(&self, key: &Key, to: Address) {
        let mut session: Option<Session> = None;
        while let Some(notice) = self.outbox.next(to) {
            let send = |mut session: Session| {
                let is_kept = hand_over(&mut session, NOTICE_ID, &notice);
                is_kept.is_ok_and(|it| it).then_some(session)
            };
            session = session.and_then(send).or_else(|| send(self.find(key, to)?));
            if session.is_none() {
                self.outbox.hasten(to, notice.kind);
                thread::sleep(RETRY);
            }
        }
    }

    /// All sockets are tried at once, or a rival's could keep a party from its tower.
    fn find(&self, key: &Key, to: Address) -> Option<Session> {
        let (sender, found) = channel();
        for socket in self.sockets() {
            let (sender, key) = (sender.clone(), key.clone());
            thread::spawn(move || connect(&socket, &key, to).map(|it| drop(sender.send(it))));
        }
        drop(sender);
        found.recv_timeout(LONGEST_SEARCH).ok()
    }
}

impl Outbox {
    /// Waits until a notice is due. Gives `None`, and forgets the recipient, if none is left.
    fn next(&self, to: Address) -> Option<Letter> {
        let mut queues = lock(&self.queues);
        loop {
            let (queue, now) = (queues.get_mut(&to)?, Instant::now());
            queue.retain(|_, it| !(it.is_withdrawn && it.is_tried));
            let Some((&kind, first)) = queue.iter_mut().min_by_key(|it| (it.1.is_tried, it.1.due))
            else {
                queues.remove(&to);
                return None;
            };
            if first.due <= now {
                (first.due, first.is_tried) = (now + REPEAT, true);
                let data = first.data.clone();
                return Some(Letter { kind, data });
            }
            let wait = first.due - now;
            let waited = self.changed.wait_timeout(queues, wait);
            queues = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn hasten(&self, to: Address, topic: B256) {
        let mut queues = lock(&self.queues);
        if let Some(queued) = queues.get_mut(&to).and_then(|it| it.get_mut(&topic)) {
            queued.due = Instant::now();
        }
    }
}
