//! Which blocks make up the chain, and which of them is confirmed.
//!
//! Each request may reach another machine behind the node's address. So the confirmed block is
//! found by following the head's parents, and a lower head, on whichever branch, moves nothing back.

use super::Node;
use super::pace::{MOMENT, Pace};
use super::rpc::{Call, Need};
use super::state::{NodeBlock, RpcBlock};
use crate::chain::{BlockId, Confirmations};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{B256, U64};
use serde_json::json;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// No machine is on a branch of its own this far down, so deeper blocks are asked for by number.
const DEEPEST_LINK: u64 = 64;
/// How many more blocks are fetched to join a new head to the blocks that are known.
const LONGEST_BRIDGE: u64 = 16;
const MOST_KNOWN: usize = 1024;

/// A node that shows nothing but lower blocks for this long has really gone back.
const LONGEST_LAG: Duration = Duration::from_secs(30);
const LONGEST_LAG_IN_DEVELOPMENT: Duration = Duration::from_secs(5);

/// The chain at one moment.
#[derive(Clone)]
pub(crate) struct View {
    pub head: Arc<NodeBlock>,
    /// The head or one of its ancestors.
    pub confirmed: Arc<NodeBlock>,
}

#[derive(Default)]
pub(super) struct Tracker {
    pub pace: Pace,
    view: Option<View>,
    polled: Duration,
    /// The head and some of its ancestors, by number.
    known: BTreeMap<u64, Arc<NodeBlock>>,
    behind_since: Option<Duration>,
}

impl Node {
    pub(super) fn poll(&self) -> Result<View> {
        let mut tracker = lock(&self.tracker);
        let latest = self.tagged(Need::Always, "latest")?;
        tracker.polled = self.now();
        if let Some(view) = tracker.view.clone()
            && !self.is_news(&mut tracker, &view, latest.id)
        {
            return Ok(view);
        }
        let previous = tracker.view.clone();
        self.link(&mut tracker, latest.clone())?;
        // If the rest fails, the view must not stay that of another branch.
        tracker.view = None;
        let previous_confirmed = previous.as_ref().map(|view| view.confirmed.clone());
        let kept = previous_confirmed.filter(|block| tracker.has(block.id));
        let confirmed = match (self.confirmed_below(&mut tracker, &latest), kept) {
            (Ok(block), Some(kept)) if kept.id.number >= block.id.number => kept,
            (Ok(block), _) => block,
            (Err(Error::Setting(_) | Error::BlockGone(_)), Some(kept)) => kept,
            (Err(error), _) => return Err(error),
        };
        match previous {
            Some(view) => {
                let new_blocks = latest.id.number.saturating_sub(view.head.id.number);
                tracker.pace.note(new_blocks, self.now());
            }
            None => {
                let block_time = self.block_time(&mut tracker, &latest);
                tracker.pace = Pace::expecting(block_time, self.now());
            }
        }
        let view = View {
            head: latest,
            confirmed,
        };
        Ok(tracker.view.insert(view).clone())
    }

    pub(super) fn recent_view(&self) -> Option<View> {
        let tracker = lock(&self.tracker);
        (tracker.view.clone()).filter(|_| self.now() - tracker.polled < MOMENT)
    }

    /// Whether a block is the confirmed one or one of its ancestors.
    pub fn confirms(&self, view: &View, block: BlockId) -> Result<bool> {
        if block.number >= view.confirmed.id.number {
            return Ok(block == view.confirmed.id);
        }
        Ok(self.blocks([block.number])?[0].id == block)
    }

    /// The chain's blocks with these numbers, none of which is above the head's.
    pub(super) fn blocks(
        &self,
        numbers: impl IntoIterator<Item = u64>,
    ) -> Result<Vec<Arc<NodeBlock>>> {
        self.known_or_fetched(&mut lock(&self.tracker), numbers.into_iter().collect())
    }

    /// The known block that holds one of these transactions, and which it holds.
    pub(super) fn known_home(&self, hashes: &[B256]) -> Option<(BlockId, B256)> {
        let tracker = lock(&self.tracker);
        (tracker.known.values().rev()).find_map(|block| block.home_of(hashes))
    }

    fn is_news(&self, tracker: &mut Tracker, view: &View, latest: BlockId) -> bool {
        if latest.number >= view.head.id.number {
            tracker.behind_since = None;
            return latest != view.head.id;
        }
        let longest = match self.is_for_development {
            true => LONGEST_LAG_IN_DEVELOPMENT,
            false => LONGEST_LAG,
        };
        let since = *tracker.behind_since.get_or_insert(self.now());
        let has_gone_back = self.now() - since > longest.min(self.rpc.patience / 2);
        tracker.behind_since.take_if(|_| has_gone_back).is_some()
    }

    /// Makes `head` the newest known block, and forgets those that may not be its ancestors.
    fn link(&self, tracker: &mut Tracker, head: Arc<NodeBlock>) -> Result {
        let depth = match self.confirmations {
            Confirmations::Blocks(depth) if depth <= DEEPEST_LINK => depth,
            _ => 0,
        };
        let needed = head.id.number.saturating_sub(depth);
        let deepest = needed.saturating_sub(LONGEST_BRIDGE);
        let top = tracker.known.keys().next_back().copied();
        let (mut fresh, mut lowest) = (vec![head.clone()], head);
        while let Some(parent) = lowest.parent().filter(|&parent| !tracker.has(parent)) {
            let until = match top.filter(|&top| top >= deepest) {
                Some(top) if parent.number > top => top + 1,
                _ if parent.number >= deepest && tracker.known.contains_key(&parent.number) => {
                    parent.number
                }
                _ if parent.number >= needed => needed,
                _ => break,
            };
            for block in self.fetch((until..=parent.number).rev())? {
                if Some(block.id) != lowest.parent() {
                    let text = self.rpc.blame("gives blocks of different branches");
                    return Err(Error::BlockGone(text));
                }
                lowest = block.clone();
                fresh.push(block);
            }
        }
        let is_joined = lowest.parent().is_some_and(|parent| tracker.has(parent));
        let forgotten = (tracker.known).split_off(if is_joined { &lowest.id.number } else { &0 });
        for block in fresh {
            // The one that is known may have read its state already.
            let same = forgotten
                .get(&block.id.number)
                .filter(|it| it.id == block.id);
            (tracker.known).insert(block.id.number, same.cloned().unwrap_or(block));
        }
        if tracker.known.len() > MOST_KNOWN {
            while tracker.known.len() > MOST_KNOWN / 2 {
                tracker.known.pop_first();
            }
        }
        Ok(())
    }

    fn confirmed_below(&self, tracker: &mut Tracker, head: &NodeBlock) -> Result<Arc<NodeBlock>> {
        let tag = match self.confirmations {
            Confirmations::Blocks(depth) => {
                let number = head.id.number.saturating_sub(depth);
                return Ok(self.known_or_fetched(tracker, vec![number])?.remove(0));
            }
            Confirmations::Safe => "safe",
            Confirmations::Finalized => "finalized",
        };
        let block = self
            .tagged(Need::Optional, tag)
            .map_err(|error| match error {
                Error::Chain(why) => Error::Setting(format!(
                    "{why}; if it has no {tag} block, give --confirmations a number"
                )),
                other => other,
            })?;
        if block.id.number <= head.id.number {
            let known = tracker
                .known
                .entry(block.id.number)
                .or_insert(block.clone());
            if known.id == block.id {
                return Ok(known.clone());
            }
        }
        let text = format!("has a {tag} block that is not below its head");
        Err(Error::BlockGone(self.rpc.blame(&text)))
    }

    /// A first guess, from the times in the blocks.
    fn block_time(&self, tracker: &mut Tracker, head: &NodeBlock) -> Duration {
        let parent = head.parent().filter(|_| !self.mines_on_demand);
        let parent = parent.and_then(|it| self.known_or_fetched(tracker, vec![it.number]).ok());
        Duration::from_secs(parent.map_or(0, |parent| head.time.saturating_sub(parent[0].time)))
    }

    fn known_or_fetched(
        &self,
        tracker: &mut Tracker,
        numbers: Vec<u64>,
    ) -> Result<Vec<Arc<NodeBlock>>> {
        let missing = numbers.iter().filter(|it| !tracker.known.contains_key(it));
        let missing: Vec<u64> = missing.copied().collect();
        let fetched = self.fetch(missing.iter().copied())?;
        tracker.known.extend(missing.into_iter().zip(fetched));
        Ok(numbers.iter().map(|it| tracker.known[it].clone()).collect())
    }

    fn fetch(&self, numbers: impl Iterator<Item = u64> + Clone) -> Result<Vec<Arc<NodeBlock>>> {
        let calls = numbers.clone().map(|number| {
            let params = json!([U64::from(number), false]);
            Call::<RpcBlock>::new(Need::AtBlock, "eth_getBlockByNumber", params)
        });
        let blocks = self.rpc.ask_each(calls)?.into_iter().zip(numbers);
        let checked = blocks.map(|(block, number)| {
            let block = NodeBlock::new(&self.reader, block?);
            let lacking = || Error::BlockGone(self.rpc.blame(&format!("lacks block {number}")));
            (block.id.number == number)
                .then_some(block)
                .ok_or_else(lacking)
        });
        checked.collect()
    }

    fn tagged(&self, need: Need, tag: &str) -> Result<Arc<NodeBlock>> {
        let call = Call::new(need, "eth_getBlockByNumber", json!([tag, false]));
        Ok(NodeBlock::new(&self.reader, self.rpc.ask(call)?))
    }
}

impl Tracker {
    fn has(&self, block: BlockId) -> bool {
        (self.known.get(&block.number)).is_some_and(|known| known.id == block)
    }
}
