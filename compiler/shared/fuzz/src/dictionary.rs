//! The fuzzing dictionary.

use alloy_primitives::U256;

const MAX_RECENT: usize = 32;

/// The words that a contract may compare its input with.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    /// The numbers that the sources and any scenarios write, in order.
    pub stated: Vec<U256>,
    /// The constants in the bytecode.
    pub coded: Vec<U256>,
    /// What was last sent, returned or held.
    pub recent: Vec<U256>,
}

impl Dictionary {
    /// Makes these the most recent words, and forgets the oldest.
    pub fn remember(&mut self, words: impl IntoIterator<Item = U256>) {
        for word in words {
            self.recent.retain(|other| *other != word);
            self.recent.push(word);
        }
        self.recent
            .drain(..self.recent.len().saturating_sub(MAX_RECENT));
    }
}
