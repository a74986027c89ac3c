//! How often to look at a node: three times for each block that it makes, or less where a
//! confirmation takes so many blocks that the next one matters little.
//!
//! This goes by the client's clock, since the times in a development node's blocks can be anything.

use std::time::Duration;

/// Looks that are less than this apart would see the same.
pub(super) const MOMENT: Duration = Duration::from_millis(50);

const LOOKS_PER_BLOCK: u32 = 3;
const LOOKS_PER_CONFIRMATION: u32 = 24;
const SHORTEST_INTERVAL: Duration = Duration::from_millis(100);
pub(super) const LONGEST_INTERVAL: Duration = Duration::from_secs(4);

#[derive(Default)]
pub(super) struct Pace {
    block_time: Duration,
    /// How far the confirmed block is below the head.
    pub depth: u32,
    /// When the newest block was first seen.
    seen: Duration,
    /// Whether it was new then. The first one may have been there for a while.
    was_new: bool,
}

impl Pace {
    pub fn expecting(block_time: Duration, now: Duration) -> Pace {
        Pace {
            block_time,
            seen: now,
            ..Pace::default()
        }
    }

    pub fn note(&mut self, new_blocks: u64, now: Duration) {
        let blocks = u32::try_from(new_blocks).unwrap_or(u32::MAX);
        let gap = now.saturating_sub(self.seen) / blocks.max(1);
        self.block_time = match blocks {
            0 => return,
            1 if self.was_new => self.block_time.saturating_add(gap) / 2,
            1 => self.block_time.max(gap),
            _ => gap,
        };
        // One long silence must not slow down the looks at many blocks after it.
        self.block_time = self
            .block_time
            .min(LONGEST_INTERVAL * (LOOKS_PER_BLOCK + 1));
        (self.seen, self.was_new) = (now, true);
    }

    /// Twice as long, where that still sees every block.
    pub fn relaxed_interval(&self, now: Duration) -> Duration {
        let two_looks = (self.block_time / LOOKS_PER_BLOCK).min(LONGEST_INTERVAL) * 2;
        self.interval(now).max(two_looks)
    }

    pub fn interval(&self, now: Duration) -> Duration {
        let block_time = self.block_time.max(now.saturating_sub(self.seen));
        let share = self.block_time.saturating_mul(self.depth) / LOOKS_PER_CONFIRMATION;
        ((block_time / LOOKS_PER_BLOCK).max(share)).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL)
    }
}
