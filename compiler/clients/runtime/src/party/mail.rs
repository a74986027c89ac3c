//! Off-chain messages that have arrived and not been heard.

use crate::Portable;
use crate::unwind::lock;
use crate::value::abi::{decode, encode, spread};
use alloy_primitives::{Address, B256, Bytes, keccak256};
use std::collections::VecDeque;
use std::sync::Mutex;

pub(crate) const MAX_LETTER_BYTES: usize = 1 << 20;
const MAX_LETTERS: usize = 1 << 12;
const MAX_BYTES: usize = 64 << 20;

/// An encoded message.
pub(crate) struct Letter {
    /// The hash of its ABI type.
    pub kind: B256,
    pub data: Bytes,
}

impl Letter {
    pub fn of<T: Portable>(message: &T) -> Letter {
        Letter {
            kind: kind_of::<T>(),
            data: encode(spread(message)),
        }
    }
}

fn kind_of<T: Portable>() -> B256 {
    keccak256(T::abi_type().to_string())
}

/// Letters with their sender and recipient, oldest first.
#[derive(Default)]
pub(crate) struct Mailbox(Mutex<VecDeque<(Address, Address, Letter)>>);

impl Mailbox {
    /// Whether there was room for the letter.
    pub fn deliver(&self, from: Address, to: Address, letter: Letter) -> bool {
        let mut letters = lock(&self.0);
        let held: usize = letters.iter().map(|(.., letter)| letter.data.len()).sum();
        let fits = letter.data.len() <= MAX_LETTER_BYTES
            && letters.len() < MAX_LETTERS
            && held < MAX_BYTES;
        if fits {
            letters.push_back((from, to, letter));
        }
        fits
    }

    /// The oldest `T`. Letters that only claim to be one are thrown away.
    pub fn take<T: Portable>(&self, from: Address, to: Address) -> Option<T> {
        let (mut letters, wanted) = (lock(&self.0), (from, to, kind_of::<T>()));
        loop {
            let mut labels = letters.iter().map(|(from, to, it)| (*from, *to, it.kind));
            let oldest = labels.position(|label| label == wanted)?;
            let (.., letter) = letters.remove(oldest)?;
            if let Ok(message) = decode(&letter.data) {
                return Some(message);
            }
        }
    }
}
