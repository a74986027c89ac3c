//! Notices: what the players of a channel tell each other.
//!
//! Unlike a letter, a notice is read without being taken, and replaces its sender's earlier one on
//! the same topic. So it can be repeated at will, which is how a peer gets it after a restart.

use super::Key;
use crate::unwind::lock;
use alloy_primitives::{Address, B256, Bytes};
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

/// Beyond these, a sender loses its own oldest notices.
const MAX_TOPICS: usize = 1 << 12;
const MAX_BYTES: usize = 16 << 20;

/// Whoever wakes looks at the node, so a sender could otherwise use up a party's requests.
const WAKES_PER_ADMISSION: u32 = 16;

/// The embedded chain, TCP, or the simulation that the tests put in its place.
pub trait Board: Send + Sync {
    /// Never blocks.
    fn publish(&self, key: &Key, to: Address, topic: B256, data: Bytes);

    fn read(&self, from: Address, to: Address, topic: B256) -> Option<Bytes>;

    fn topics(&self, from: Address, to: Address) -> Vec<B256>;

    /// Whether notices can both leave and arrive.
    fn is_linked(&self) -> bool {
        true
    }

    /// Says that notices from this sender are expected. Those of strangers are not kept.
    fn admit(&self, _from: Address, _to: Address) {}

    /// Stops repeating the notices on a topic.
    fn withdraw(&self, _topic: B256) {}

    /// Where notices can arrive while the party waits.
    fn inbox(&self) -> Option<&Notices> {
        None
    }
}

#[derive(Default)]
pub struct Notices {
    state: Mutex<State>,
    arrived: Condvar,
}

#[derive(Default)]
struct State {
    /// By sender and recipient.
    senders: BTreeMap<(Address, Address), Sender>,
    arrivals: u64,
}

#[derive(Default)]
struct Sender {
    /// Newest first.
    notices: VecDeque<(B256, Bytes)>,
    wakes: u32,
}

impl Notices {
    /// Whether the sender is admitted.
    pub(super) fn keep(&self, from: Address, to: Address, topic: B256, data: Bytes) -> bool {
        let mut state = lock(&self.state);
        let Some(Sender { notices, wakes }) = state.senders.get_mut(&(from, to)) else {
            return false;
        };
        let earlier = notices.iter().position(|it| it.0 == topic);
        let earlier = earlier.and_then(|index| notices.remove(index));
        let is_news = earlier.is_none_or(|it| it.1 != data);
        notices.push_front((topic, data));
        let mut bytes = 0;
        notices.truncate(MAX_TOPICS);
        notices.retain(|(_, data)| {
            bytes += data.len();
            bytes <= MAX_BYTES
        });
        if is_news && *wakes > 0 {
            *wakes -= 1;
            state.arrivals += 1;
            self.arrived.notify_all();
        }
        true
    }

    pub(crate) fn arrivals(&self) -> u64 {
        lock(&self.state).arrivals
    }

    /// Waits until there have been more than so many `arrivals`.
    pub(crate) fn wait(&self, arrivals: u64, longest: Duration) {
        let is_quiet = |state: &mut State| state.arrivals == arrivals;
        drop((self.arrived).wait_timeout_while(lock(&self.state), longest, is_quiet));
    }
}

impl Board for Notices {
    fn publish(&self, key: &Key, to: Address, topic: B256, data: Bytes) {
        self.admit(key.address(), to);
        self.keep(key.address(), to, topic, data);
    }

    fn read(&self, from: Address, to: Address, topic: B256) -> Option<Bytes> {
        let state = lock(&self.state);
        let mut notices = state.senders.get(&(from, to))?.notices.iter();
        notices.find(|it| it.0 == topic).map(|it| it.1.clone())
    }

    fn topics(&self, from: Address, to: Address) -> Vec<B256> {
        let state = lock(&self.state);
        let sender = state.senders.get(&(from, to)).into_iter();
        sender.flat_map(|it| &it.notices).map(|it| it.0).collect()
    }

    fn admit(&self, from: Address, to: Address) {
        let mut state = lock(&self.state);
        state.senders.entry((from, to)).or_default().wakes = WAKES_PER_ADMISSION;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sender_can_crowd_out_only_its_own_notices_and_cannot_keep_a_party_awake() {
        let [me, friend, rival, stranger] = [1, 2, 3, 4].map(Address::with_last_byte);
        let (notices, large) = (Notices::default(), Bytes::from(vec![0; 1 << 20]));
        notices.admit(friend, me);
        notices.admit(rival, me);
        assert!(!notices.keep(stranger, me, B256::ZERO, large.clone()));
        for data in [[1], [2], [2]] {
            assert!(notices.keep(friend, me, B256::ZERO, data.into()));
        }
        for topic in 0..100 {
            notices.keep(rival, me, B256::with_last_byte(topic), large.clone());
        }
        assert_eq!(notices.read(friend, me, B256::ZERO), Some([2].into()));
        assert_eq!(notices.topics(rival, me).len(), MAX_BYTES >> 20);
        assert_eq!(notices.arrivals(), 2 + u64::from(WAKES_PER_ADMISSION));
    }
}
