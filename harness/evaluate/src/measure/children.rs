//! The contracts that steps have created and named, on one variant's chain.
//!
//! With `CREATE2` their addresses differ between variants. So steps and comparisons know each by a
//! stand-in, which is exchanged for the real address on the way to the chain, and back again.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, Bytes, Log};

use super::{Ending, Message, Receipt};
use crate::plan::stand_in;

#[derive(Clone, Default)]
pub struct Children {
    /// For each, in order, the file that gives its ABI.
    pub paths: Vec<String>,
    pub real: Exchange,
    pub stand_in: Exchange,
}

/// Puts one address in place of another.
#[derive(Clone, Default)]
pub struct Exchange(BTreeMap<Address, Address>);

impl Children {
    pub fn add(&mut self, path: &str, real: Address) {
        let stand_in = stand_in(self.paths.len());
        self.paths.push(path.into());
        self.real.0.insert(stand_in, real);
        self.stand_in.0.insert(real, stand_in);
    }
}

impl Exchange {
    pub fn address(&self, address: Address) -> Address {
        self.0.get(&address).copied().unwrap_or(address)
    }

    pub fn bytes(&self, bytes: &Bytes) -> Bytes {
        if self.0.is_empty() {
            return bytes.clone();
        }
        let mut exchanged = bytes.to_vec();
        for (start, window) in bytes.windows(Address::len_bytes()).enumerate() {
            if let Some(other) = self.0.get(&Address::from_slice(window)) {
                exchanged[start..start + window.len()].copy_from_slice(other.as_slice());
            }
        }
        exchanged.into()
    }

    pub fn message(&self, message: Message) -> Message {
        Message {
            to: message.to.map(|to| self.address(to)),
            data: self.bytes(&message.data),
            ..message
        }
    }

    pub fn ending(&self, ending: Ending) -> Ending {
        match ending {
            Ending::Returned(data) => Ending::Returned(self.bytes(&data)),
            Ending::Reverted(data) => Ending::Reverted(self.bytes(&data)),
            Ending::Halted(_) => ending,
        }
    }

    pub fn receipt(&self, receipt: Receipt) -> Receipt {
        if self.0.is_empty() {
            return receipt;
        }
        let topic = |topic: &B256| B256::from_slice(&self.bytes(&(*topic).into()));
        let log = |log: &Log| {
            let topics = log.topics().iter().map(topic).collect();
            Log::new_unchecked(
                self.address(log.address),
                topics,
                self.bytes(&log.data.data),
            )
        };
        let balances = receipt.balances.iter();
        Receipt {
            ending: self.ending(receipt.ending),
            logs: receipt.logs.iter().map(log).collect(),
            balances: balances
                .map(|(of, wei)| (self.address(*of), *wei))
                .collect(),
            ..receipt
        }
    }
}
