//! Asking about many instances at once.
//!
//! The layout is the inspector's business. So a first run over empty storage shows which slots it
//! reads, the node is asked for those together, and a second run gives the answers.

use super::Snapshot;
use super::snapshot::{Inspected, PROBE_GAS};
use crate::chain::Message;
use crate::chain::local::{bytecode, execute};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, U256, hex};
use revm::database_interface::DatabaseRef;
use revm::state::{AccountInfo, Bytecode};
use std::cell::RefCell;

/// With the contract's address between them, code that calls it with each 36 bytes of the calldata.
///
/// ```text
/// i = 0; do { memory[32 * i] = staticcall(contract, calldata[36 * i..][..36]); i += 1 }
/// while calldatasize > 36 * i; return memory[..32 * i]
/// ```
const LOOP: [&[u8]; 2] = [
    &hex!("6000 5b 6024 81602402 82602002 37 6020 81602002 6024 81 73"),
    &hex!("5a fa 50 600101 80602402 36 11 600257 602002 6000 f3"),
];
const LOOP_ADDRESS: Address = Address::repeat_byte(0xff);

impl Snapshot {
    /// Those of `ids` that are open. There is at least one id.
    pub(super) fn open_among(&self, ids: &[u64]) -> Result<Vec<u64>> {
        let mut open = Vec::new();
        for protocol in &self.build.pin.instances {
            let call = |&id: &u64| {
                [
                    &protocol.phase_probe[..],
                    &U256::from(id).to_be_bytes::<32>(),
                ]
                .concat()
            };
            let calls = Bytes::from(ids.iter().flat_map(call).collect::<Vec<u8>>());
            if self.block.id().is_some() {
                let slots = RefCell::default();
                self.call_each(&calls, Some(&slots))?;
                self.block.foresee(self.contract, &slots.into_inner())?;
            }
            let phases = self.call_each(&calls, None)?;
            let waits = |phase| U256::from_be_slice(phase) < U256::from(protocol.phases.len());
            let answers = ids.iter().zip(phases.chunks(32));
            open.extend(answers.filter_map(|(id, phase)| waits(phase).then_some(*id)));
        }
        open.sort_unstable();
        Ok(open)
    }

    fn call_each(&self, calls: &Bytes, slots: Option<&RefCell<Vec<U256>>>) -> Result<Bytes> {
        let message = Message {
            from: self.party,
            to: Some(LOOP_ADDRESS),
            value: U256::ZERO,
            data: calls.clone(),
        };
        let (state, fork) = (Scanned(Inspected(self), slots), self.build.fork);
        Ok(execute(state, self.header(), fork, &message, PROBE_GAS)?
            .receipt
            .output)
    }
}

/// The inspected chain with the loop on it. With a list, storage is empty, and reads are noted.
struct Scanned<'a>(Inspected<'a>, Option<&'a RefCell<Vec<U256>>>);

impl DatabaseRef for Scanned<'_> {
    type Error = Error;

    fn basic_ref(&self, address: Address) -> Result<Option<AccountInfo>> {
        if address != LOOP_ADDRESS {
            return self.0.basic_ref(address);
        }
        let code = LOOP.join(self.0.0.contract.as_slice());
        Ok(Some(AccountInfo::from_bytecode(bytecode(code.into()))))
    }

    fn code_by_hash_ref(&self, hash: B256) -> Result<Bytecode> {
        self.0.code_by_hash_ref(hash)
    }

    fn storage_ref(&self, address: Address, slot: U256) -> Result<U256> {
        let Some(slots) = self.1 else {
            return self.0.storage_ref(address, slot);
        };
        slots.borrow_mut().push(slot);
        Ok(U256::ZERO)
    }

    fn block_hash_ref(&self, number: u64) -> Result<B256> {
        self.0.block_hash_ref(number)
    }
}
