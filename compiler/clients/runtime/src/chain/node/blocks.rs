//! Which blocks make up the chain, and which of them is confirmed.
//!
//! Each request may reach another machine behind the node's address. So a confirmed block near the
//! head is found by following the head's parents, and a lower head, on whichever branch, moves
//! nothing back. However many blocks have passed, a look takes the same few requests.

use super::Node;
use super::pace::{LONGEST_INTERVAL, MOMENT, Pace};
use super::rpc::{Call, Capability, Need};
use super::state::{NodeBlock, RpcBlock};
use crate::chain::{BlockId, Confirmations};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{B256, U64};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

/// By default a confirmed block is this many blocks deep, and this many seconds,
pub(super) const USUAL_BLOCKS: u64 = 12;
pub(super) const USUAL_SECONDS: u64 = 60;
/// but no deeper than this. geth has the state of 128 blocks, and reading it takes time.
pub(super) const MAX_USUAL_BLOCKS: u64 = 96;

/// No machine is on a branch of its own this far down, so deeper blocks are asked for by number.
const DEEPEST_LINK: u64 = 16;
/// How many more blocks are fetched to join a new head to the blocks that are known.
const LONGEST_BRIDGE: u64 = 4;
const MAX_KNOWN: usize = 1024;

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
    /// How many blocks made up the usual depth when that was last seen.
    usual_depth: Option<u64>,
    /// Whether blocks are finalized before they reach that depth.
    quick_finality: Capability,
}

/// The `safe` or `finalized` block, if it was asked for.
type Tagged = Option<Result<Arc<NodeBlock>>>;

impl Node {
    pub(super) fn poll(&self) -> Result<View> {
        let mut tracker = lock(&self.tracker);
        let (latest, tagged) = self.newest(&tracker)?;
        tracker.polled = self.now();
        let previous = tracker.view.clone();
        if let Some(view) = &previous {
            // A chain that makes no empty blocks still finalizes those that it has.
            let has_ripened = latest.id == view.head.id
                && matches!(&tagged, Some(Ok(it)) if it.id.number > view.confirmed.id.number);
            if !self.is_news(&mut tracker, view, latest.id) && !has_ripened {
                return Ok(view.clone());
            }
        }
        self.link(&mut tracker, latest.clone())?;
        // If the rest fails, the view must not stay that of another branch.
        tracker.view = None;
        let previous_confirmed = previous.as_ref().map(|view| view.confirmed.clone());
        let kept = previous_confirmed.filter(|block| tracker.has(block.id));
        let confirmed = match (self.confirmed_below(&mut tracker, &latest, tagged), kept) {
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
        let depth = latest.id.number - confirmed.id.number;
        tracker.pace.depth = depth.try_into().unwrap_or(u32::MAX);
        let view = View {
            head: latest,
            confirmed,
        };
        Ok(tracker.view.insert(view).clone())
    }

    /// The last view, if the client has not paused since. On a node that is slow or busy, another
    /// look would take as long as that one did, and be no fresher at its end.
    pub(super) fn recent_view(&self) -> Option<View> {
        let tracker = lock(&self.tracker);
        let (heard, now) = (self.rpc.heard()?, self.now());
        let is_recent = now - heard < MOMENT && now - tracker.polled < LONGEST_INTERVAL;
        tracker.view.clone().filter(|_| is_recent)
    }

    /// Whether a block is the confirmed one or one of its ancestors.
    pub fn confirms(&self, view: &View, block: BlockId) -> Result<bool> {
        if block.number >= view.confirmed.id.number {
            return Ok(block == view.confirmed.id);
        }
        let is_ancestor = self.blocks([block.number])?[0].id == block;
        if !is_ancestor {
            // The known one may have come from a machine on a lost branch, so it is asked for anew.
            lock(&self.tracker).known.remove(&block.number);
        }
        Ok(is_ancestor)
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

    /// The head, and the tagged block that the confirmations call for.
    fn newest(&self, tracker: &Tracker) -> Result<(Arc<NodeBlock>, Tagged)> {
        let tag = match self.confirmations {
            Some(Confirmations::Blocks(_)) => None,
            Some(Confirmations::Safe) => Some("safe"),
            Some(Confirmations::Finalized) => Some("finalized"),
            None => (tracker.quick_finality.is_worth_trying()).then_some("finalized"),
        };
        let call = |need, tag| Call::new(need, "eth_getBlockByNumber", json!([tag, false]));
        let block = |block| NodeBlock::new(&self.reader, block);
        let mut latest = call(Need::Always, "latest");
        let Some(tag) = tag else {
            return Ok((block(self.rpc.ask(latest)?), None));
        };
        // It is asked for first, so that it is not above the head.
        let mut tagged = call(Need::Optional, tag);
        self.rpc.ask_all(&mut [&mut tagged, &mut latest])?;
        let latest = block(latest.answer()?);
        let tagged = tagged.answer().map(block).map_err(|why| {
            Error::Setting(format!(
                "{why}; if it has no {tag} block, give --confirmations a number"
            ))
        });
        let usual = latest.id.number.saturating_sub(self.depth(tracker));
        let is_quick = tagged.as_ref().is_ok_and(|it| it.id.number > usual);
        tracker.quick_finality.note(is_quick);
        Ok((latest, Some(tagged)))
    }

    /// How far below the head the confirmed block will be looked for.
    fn depth(&self, tracker: &Tracker) -> u64 {
        match self.confirmations {
            Some(Confirmations::Blocks(depth)) => depth,
            Some(Confirmations::Safe | Confirmations::Finalized) => 0,
            None => tracker.usual_depth.unwrap_or(USUAL_BLOCKS),
        }
    }

    /// Makes `head` the newest known block, and forgets those that may not be its ancestors.
    fn link(&self, tracker: &mut Tracker, head: Arc<NodeBlock>) -> Result {
        let (number, depth) = (head.id.number, self.depth(tracker));
        if tracker.has(head.id) {
            tracker.known.split_off(&(number + 1));
            return Ok(());
        }
        let needed = number.saturating_sub(if depth <= DEEPEST_LINK { depth } else { 0 });
        let deepest = needed.saturating_sub(LONGEST_BRIDGE);
        let top = tracker.known.keys().next_back().copied();
        let near_top = top.filter(|&top| top + 1 >= deepest);
        // Across a wider gap, the block that was confirmed vouches for those below it.
        let anchor = (tracker.view.as_ref().map(|view| view.confirmed.id))
            .filter(|anchor| near_top.is_none() && anchor.number < needed);
        let mut wanted = BTreeSet::from_iter(near_top.map_or(needed, |top| top + 1)..number);
        wanted.extend(anchor.map(|anchor| anchor.number));
        let is_missing = |it: &u64| near_top.is_none() || !tracker.known.contains_key(it);
        wanted
            .extend(Some(number.saturating_sub(depth)).filter(|it| *it < needed && is_missing(it)));
        let fetched = self.fetch(wanted.iter().copied())?;
        let mut fetched = BTreeMap::from_iter(wanted.into_iter().zip(fetched));

        let (mut fresh, mut lowest) = (vec![head.clone()], head);
        let is_wanted = |number| {
            let leads_on = |top| number > top || tracker.known.contains_key(&number);
            number >= needed || number >= deepest && near_top.is_some_and(leads_on)
        };
        while let Some(parent) =
            (lowest.parent()).filter(|&it| !tracker.has(it) && is_wanted(it.number))
        {
            lowest = match fetched.remove(&parent.number) {
                Some(block) => block,
                None => self.fetch([parent.number].into_iter())?.remove(0),
            };
            if lowest.id != parent {
                let text = self.rpc.blame("gives blocks of different branches");
                return Err(Error::BlockGone(text));
            }
            fresh.push(lowest.clone());
        }
        let joint = lowest.parent().filter(|&parent| tracker.has(parent));
        let anchor = anchor.filter(|it| fetched.get(&it.number).map(|block| block.id) == Some(*it));
        let first_lost = joint.or(anchor).map_or(0, |block| block.number + 1);
        let forgotten = tracker.known.split_off(&first_lost);
        for block in fresh.into_iter().chain(fetched.into_values()) {
            // The one that is known may have read its state already.
            let same = (forgotten.get(&block.id.number)).filter(|it| it.id == block.id);
            (tracker.known.entry(block.id.number)).or_insert(same.cloned().unwrap_or(block));
        }
        if tracker.known.len() > MAX_KNOWN {
            while tracker.known.len() > MAX_KNOWN / 2 {
                tracker.known.pop_first();
            }
        }
        Ok(())
    }

    fn confirmed_below(
        &self,
        tracker: &mut Tracker,
        head: &NodeBlock,
        tagged: Tagged,
    ) -> Result<Arc<NodeBlock>> {
        let tagged = tagged.map(|block| self.placed(tracker, head, block?));
        match (self.confirmations, tagged) {
            (Some(_), Some(tagged)) => tagged,
            (Some(_), None) => self.below(tracker, head, self.depth(tracker)),
            (None, finalized) => {
                let deep = self.at_usual_depth(tracker, head)?;
                let finalized = finalized.and_then(Result::ok);
                Ok((finalized.filter(|it| it.id.number > deep.id.number)).unwrap_or(deep))
            }
        }
    }

    /// Goes by how long the blocks above each guess took, so a second guess is seldom needed.
    fn at_usual_depth(&self, tracker: &mut Tracker, head: &NodeBlock) -> Result<Arc<NodeBlock>> {
        loop {
            let depth = self.depth(tracker);
            let block = self.below(tracker, head, depth)?;
            if depth > head.id.number {
                return Ok(block);
            }
            let age = head.time.saturating_sub(block.time);
            let enough = (depth * USUAL_SECONDS).div_ceil(age.max(1));
            let enough = enough.clamp(USUAL_BLOCKS, MAX_USUAL_BLOCKS);
            tracker.usual_depth = Some(enough);
            if enough <= depth {
                return Ok(block);
            }
        }
    }

    fn below(&self, tracker: &mut Tracker, head: &NodeBlock, depth: u64) -> Result<Arc<NodeBlock>> {
        let number = head.id.number.saturating_sub(depth);
        Ok(self.known_or_fetched(tracker, vec![number])?.remove(0))
    }

    /// Takes a tagged block for one of the head's ancestors, unless it cannot be.
    fn placed(
        &self,
        tracker: &mut Tracker,
        head: &NodeBlock,
        block: Arc<NodeBlock>,
    ) -> Result<Arc<NodeBlock>> {
        let id = block.id;
        if id.number <= head.id.number {
            let known = tracker.known.entry(id.number).or_insert(block);
            if known.id == id {
                return Ok(known.clone());
            }
        }
        let text = "has a safe or finalized block that is not below its head";
        Err(Error::BlockGone(self.rpc.blame(text)))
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
}

impl Tracker {
    fn has(&self, block: BlockId) -> bool {
        (self.known.get(&block.number)).is_some_and(|known| known.id == block)
    }
}
