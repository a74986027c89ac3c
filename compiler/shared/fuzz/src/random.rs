//! Seeded choices, and numbers of which most lie on or beside a boundary.

use crate::Dictionary;
use alloy_primitives::U256;
use fastrand::Rng;

/// A source of choices. The same seed and dictionary give the same ones.
pub struct Random {
    pub rng: Rng,
    pub dictionary: Dictionary,
}

impl Random {
    pub fn new(seed: u64, dictionary: Dictionary) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            dictionary,
        }
    }

    /// From 0 to below `limit`, the same on every machine.
    pub fn below(&mut self, limit: usize) -> usize {
        self.rng.u32(0..limit.max(1) as u32) as usize
    }

    /// True in so many of a hundred cases.
    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    /// One of `choices`, which must not be empty.
    pub fn choose<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// One of `items`, if there are any.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    /// A word of the dictionary that is at most `limit`, or one if none comes up.
    pub fn entry(&mut self, limit: U256) -> U256 {
        for _ in 0..8 {
            let (source, index) = (self.below(10), self.below(1 << 30));
            let source = match source {
                0..4 => &self.dictionary.recent,
                4..8 => &self.dictionary.stated,
                _ => &self.dictionary.coded,
            };
            match source.get(index % source.len().max(1)) {
                Some(number) if *number <= limit => return *number,
                _ => {}
            }
        }
        U256::ONE
    }

    /// The number itself, or one of its two neighbours.
    pub fn around(&mut self, number: U256) -> U256 {
        (number.wrapping_add(U256::from(self.below(3)))).wrapping_sub(U256::ONE)
    }

    /// A number of `bits` bits.
    pub fn number(&mut self, bits: usize) -> U256 {
        let most = U256::MAX >> (256 - bits);
        let (a, b) = (self.entry(most), self.entry(most));
        let centre = match self.below(20) {
            0..3 => return U256::from(self.below(3)),
            3..5 => return U256::from(self.below(20)),
            5..8 => return a,
            8..12 => a,
            12..14 => self.power(bits),
            14 => most,
            // What fills a sum up to the end of a type.
            15 => self.power(bits).wrapping_sub(a),
            16 => a.abs_diff(b),
            17 => a.wrapping_add(b),
            18 => most / a.max(U256::from(2)),
            _ => U256::from_be_slice(&self.bytes(32)) >> (255 - self.below(bits)),
        };
        self.around(centre) & most
    }

    /// Another number of `bits` bits, mostly one that has to do with `old`.
    pub fn other_number(&mut self, old: U256, bits: usize) -> U256 {
        let new = match self.below(12) {
            0 | 1 => old.wrapping_add(U256::ONE),
            2 | 3 => old.wrapping_sub(U256::ONE),
            // The same to code that cuts it off.
            4 => old.wrapping_add(self.power(bits - 1)),
            5 => [old << 1, old >> 1, old.wrapping_neg()][self.below(3)],
            _ => self.number(bits),
        };
        new & (U256::MAX >> (256 - bits))
    }

    /// Two to a power of at most `bits`, mostly at the end of a common type.
    pub fn power(&mut self, bits: usize) -> U256 {
        let exponent = match self.below(4) {
            0 => self.below(bits + 1),
            1 => 8 * self.below(bits / 8 + 1),
            _ => [8, 16, 32, 64, 96, 128, 255, 256][self.below(8)].min(bits),
        };
        U256::ONE.wrapping_shl(exponent)
    }

    /// Any bytes.
    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.rng.u8(..)).collect()
    }
}
