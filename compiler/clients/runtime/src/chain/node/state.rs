//! The state after one of a node's blocks.
//!
//! Every request names the block by its hash (EIP-1898), so neither a reorganisation nor a machine
//! that lags can mix two states.

use super::rpc::{Call, Capability, Need, Rpc};
use crate::chain::{Block, BlockId, Header, Message};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, U64, U128, U256, hex};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// Runs in place of a contract's code, and gives the slots that the calldata lists, then the
/// balance, then its own size. The last shows that the node did run it.
///
/// ```text
/// i = 0; do { memory[i] = storage[calldata[i]]; i += 32 } while calldatasize > i
/// memory[i] = selfbalance; memory[i + 32] = codesize; return memory[..i + 64]
/// ```
const SLOT_READER: &[u8] =
    &hex!("6000 5b 8035548152 602001 803611 600257 478152 602001 388152 602001 6000f3");

/// Fields start at the first slot, and the parts of a value lie side by side.
const NEIGHBOURS: u64 = 8;
const MAX_SLOTS_FORESEEN: usize = 256;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RpcBlock {
    hash: B256,
    parent_hash: B256,
    number: U64,
    l1_block_number: Option<U64>,
    timestamp: U64,
    gas_limit: U64,
    base_fee_per_gas: Option<U128>,
    transactions: Vec<B256>,
}

pub(crate) struct NodeBlock {
    pub id: BlockId,
    /// What contracts take for the number. On Arbitrum it is that of a block of Ethereum.
    number_in_code: u64,
    pub(super) time: u64,
    pub(super) gas_limit: u64,
    pub(super) base_fee: Option<u128>,
    parent_hash: B256,
    transactions: Vec<B256>,
    reader: Arc<Reader>,
    /// What has been read.
    words: Mutex<BTreeMap<(Address, Part), U256>>,
    codes: Mutex<BTreeMap<Address, Bytes>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Balance,
    Nonce,
    Slot(U256),
}

/// What all of a node's blocks share.
pub(super) struct Reader {
    rpc: Arc<Rpc>,
    chain_id: u64,
    overrides: Capability,
    /// The slots of each contract that were used lately. The next block will be asked for them too.
    used: Mutex<BTreeMap<Address, BTreeSet<U256>>>,
}

impl Reader {
    pub fn new(rpc: Arc<Rpc>, chain_id: u64) -> Reader {
        Reader {
            rpc,
            chain_id,
            overrides: Capability::default(),
            used: Mutex::default(),
        }
    }
}

impl NodeBlock {
    pub(super) fn new(reader: &Arc<Reader>, block: RpcBlock) -> Arc<NodeBlock> {
        Arc::new(NodeBlock {
            id: BlockId {
                number: block.number.to(),
                hash: block.hash,
            },
            number_in_code: block.l1_block_number.unwrap_or(block.number).to(),
            time: block.timestamp.to(),
            gas_limit: block.gas_limit.to(),
            base_fee: block.base_fee_per_gas.map(|fee| fee.to()),
            parent_hash: block.parent_hash,
            transactions: block.transactions,
            reader: reader.clone(),
            words: Mutex::default(),
            codes: Mutex::default(),
        })
    }

    pub(super) fn parent(&self) -> Option<BlockId> {
        Some(BlockId {
            number: self.id.number.checked_sub(1)?,
            hash: self.parent_hash,
        })
    }

    pub(super) fn home_of(&self, hashes: &[B256]) -> Option<(BlockId, B256)> {
        let held = hashes.iter().find(|it| self.transactions.contains(it))?;
        Some((self.id, *held))
    }

    pub(super) fn nonce(&self, account: Address) -> Result<u64> {
        Ok(self.word(account, Part::Nonce)?.saturating_to())
    }

    /// The balance, the nonce and the code, in one batch.
    pub(super) fn account(&self, account: Address) -> Result<(U256, u64, Bytes)> {
        let mut balance = self.call_of("eth_getBalance", vec![json!(account)]);
        let mut nonce = self.call_of::<U64>("eth_getTransactionCount", vec![json!(account)]);
        let mut code = self.call_of("eth_getCode", vec![json!(account)]);
        (self.reader.rpc).ask_all(&mut [&mut balance, &mut nonce, &mut code])?;
        Ok((balance.answer()?, nonce.answer()?.to(), code.answer()?))
    }

    pub(super) fn note_nonce(&self, account: Address, nonce: U64) {
        lock(&self.words).insert((account, Part::Nonce), U256::from(nonce));
    }

    /// A call that takes this block after its other parameters.
    pub(super) fn call_of<T>(&self, method: &'static str, mut params: Vec<Value>) -> Call<T> {
        params.push(json!({ "blockHash": self.id.hash }));
        Call::new(Need::AtBlock, method, params.into())
    }

    fn word(&self, account: Address, part: Part) -> Result<U256> {
        let known = || lock(&self.words).get(&(account, part)).copied();
        if let Some(word) = known() {
            return Ok(word);
        }
        let mut parts = BTreeSet::from([part]);
        let is_first = !lock(&self.words).contains_key(&(account, Part::Balance));
        if is_first && let Some(used) = lock(&self.reader.used).get_mut(&account) {
            parts.insert(Part::Balance);
            parts.extend(std::mem::take(used).into_iter().map(Part::Slot));
        }
        let has_slots = parts.iter().any(|part| matches!(part, Part::Slot(_)));
        if has_slots && self.reader.overrides.is_worth_trying() {
            self.read_in_one_call(account, &parts)?;
        }
        if known().is_none() {
            self.read_each(account, &parts)?;
        }
        Ok(known().expect("it has just been read"))
    }

    /// Reads nothing unless the node lets a call replace a contract's code.
    fn read_in_one_call(&self, account: Address, parts: &BTreeSet<Part>) -> Result {
        let wanted = parts.iter().filter_map(|part| match part {
            Part::Slot(slot) => Some(*slot),
            Part::Balance | Part::Nonce => None,
        });
        let mut slots: BTreeSet<U256> = wanted.collect();
        let (lowest, steps) = (slots.first().copied(), (0..NEIGHBOURS).map(U256::from));
        slots.extend(steps.map(|step| lowest.unwrap_or_default().wrapping_add(step)));
        let data: Bytes = slots.iter().flat_map(U256::to_be_bytes::<32>).collect();
        let params = json!([
            { "to": account, "data": data },
            { "blockHash": self.id.hash },
            { account.to_string(): { "code": Bytes::from_static(SLOT_READER) } },
        ]);
        let output: Bytes =
            match (self.reader.rpc).ask(Call::new(Need::Optional, "eth_call", params)) {
                Err(away @ Error::NodeAway(_)) => return Err(away),
                output => output.unwrap_or_default(),
            };
        let words: Vec<U256> = output.chunks(32).map(U256::from_be_slice).collect();
        if words.get(slots.len() + 1..) == Some(&[U256::from(SLOT_READER.len())][..]) {
            self.reader.overrides.note(true);
            let parts = slots.into_iter().map(Part::Slot).chain([Part::Balance]);
            lock(&self.words).extend(parts.map(|part| (account, part)).zip(words));
        }
        Ok(())
    }

    fn read_each(&self, account: Address, parts: &BTreeSet<Part>) -> Result {
        let calls = parts.iter().map(|part| match part {
            Part::Balance => self.call_of("eth_getBalance", vec![json!(account)]),
            Part::Nonce => self.call_of("eth_getTransactionCount", vec![json!(account)]),
            Part::Slot(slot) => self.call_of("eth_getStorageAt", vec![json!(account), json!(slot)]),
        });
        let words: Result<Vec<U256>> = self.reader.rpc.ask_each(calls)?.into_iter().collect();
        // If the block itself is gone, that says nothing against the call that failed before.
        let words = words.inspect_err(|_| self.reader.overrides.note(true))?;
        lock(&self.words).extend(parts.iter().map(|&part| (account, part)).zip(words));
        Ok(())
    }
}

impl Block for NodeBlock {
    fn header(&self) -> Header {
        Header {
            chain_id: self.reader.chain_id,
            number: self.number_in_code,
            time: self.time,
        }
    }

    fn id(&self) -> Option<BlockId> {
        Some(self.id)
    }

    fn balance(&self, account: Address) -> Result<U256> {
        self.word(account, Part::Balance)
    }

    fn code(&self, account: Address) -> Result<Bytes> {
        if let Some(code) = lock(&self.codes).get(&account) {
            return Ok(code.clone());
        }
        let code: Bytes =
            (self.reader.rpc).ask(self.call_of("eth_getCode", vec![json!(account)]))?;
        lock(&self.codes).insert(account, code.clone());
        Ok(code)
    }

    fn storage(&self, account: Address, slot: U256) -> Result<U256> {
        // If this block is too old by now, the next try finds the slot read in time.
        let word = self.word(account, Part::Slot(slot));
        let mut used = lock(&self.reader.used);
        let used = used.entry(account).or_default();
        if used.len() < MAX_SLOTS_FORESEEN {
            used.insert(slot);
        }
        word
    }

    fn foresee(&self, account: Address, slots: &[U256]) -> Result {
        let unread = || -> BTreeSet<Part> {
            let (words, parts) = (lock(&self.words), slots.iter().copied().map(Part::Slot));
            (parts.filter(|&part| !words.contains_key(&(account, part)))).collect()
        };
        if !unread().is_empty() && self.reader.overrides.is_worth_trying() {
            self.read_in_one_call(account, &unread())?;
        }
        self.read_each(account, &unread())
    }

    fn call(&self, message: &Message) -> Result<Bytes> {
        (self.reader.rpc).ask(self.call_of("eth_call", vec![message.to_json()]))
    }
}

impl Message {
    pub(super) fn to_json(&self) -> Value {
        json!({ "from": self.from, "to": self.to, "value": self.value, "data": self.data })
    }
}
