//! Reading the chain of an Ethereum node.

use super::rpc::{Rpc, Setback};
use super::{Block, Header, Journal, Ledger, Message, Pending, Receipt};
use crate::unwind::lock;
use crate::{Key, Result};
use alloy_primitives::{Address, B256, Bytes, LogData, U64, U128, U256};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

pub(crate) struct Node {
    pub(super) rpc: Arc<Rpc>,
    pub(super) chain_id: u64,
    /// The block of the last receipt. A node that lags behind it would offer the same step again.
    pub(super) least_block: AtomicU64,
    genesis: Option<B256>,
    head: Mutex<Option<Arc<NodeBlock>>>,
}

pub(super) struct NodeBlock {
    rpc: Arc<Rpc>,
    header: Header,
    hash: B256,
    pub(super) base_fee: Option<u128>,
    /// The storage slots that have been read, and under `None` the balances.
    words: Mutex<BTreeMap<(Address, Option<U256>), U256>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct RpcBlock {
    hash: B256,
    number: U64,
    timestamp: U64,
    base_fee_per_gas: Option<U128>,
}

impl Node {
    pub fn connect(rpc: Rpc) -> Result<Node> {
        let chain_id: U64 = rpc.request("eth_chainId", json!([]))?;
        // A node may have pruned its first block.
        let first = rpc.request("eth_getBlockByNumber", json!(["0x0", false]));
        Ok(Node {
            rpc: Arc::new(rpc),
            chain_id: chain_id.to(),
            least_block: AtomicU64::new(0),
            genesis: first.ok().map(|block: RpcBlock| block.hash),
            head: Mutex::new(None),
        })
    }

    pub(super) fn newest_block(&self) -> Result<Arc<NodeBlock>> {
        let least = self.least_block.load(Ordering::Relaxed);
        let block = self.rpc.persist(|| {
            let params = json!(["latest", false]);
            let block: Option<RpcBlock> = self.rpc.request_once("eth_getBlockByNumber", &params)?;
            let block = block.filter(|block| block.number.to::<u64>() >= least);
            block.ok_or_else(|| Setback::Passing(format!("it is behind block {least}")))
        })?;
        let mut head = lock(&self.head);
        let known = head.take().filter(|head| head.hash == block.hash);
        let newest = known.unwrap_or_else(|| {
            Arc::new(NodeBlock {
                rpc: self.rpc.clone(),
                header: Header {
                    chain_id: self.chain_id,
                    number: block.number.to(),
                    time: block.timestamp.to(),
                },
                hash: block.hash,
                base_fee: block.base_fee_per_gas.map(|fee| fee.to()),
                words: Mutex::default(),
            })
        });
        Ok(head.insert(newest).clone())
    }
}

impl Ledger for Node {
    fn head(&self) -> Result<Arc<dyn Block>> {
        Ok(self.newest_block()?)
    }

    fn send(&self, key: &Key, message: &Message, journal: Journal<'_>) -> Result<Receipt> {
        self.transact(key, message, journal)
    }

    fn settle(&self, pending: &Pending) -> Result {
        self.await_fate(pending).map(drop)
    }

    fn logs(&self, contract: Address, topic: B256) -> Result<Vec<LogData>> {
        let filter = json!({ "address": contract, "topics": [topic], "fromBlock": "0x0" });
        self.rpc.request("eth_getLogs", json!([filter]))
    }

    fn genesis(&self) -> Option<B256> {
        self.genesis
    }
}

impl NodeBlock {
    /// Names the block by its hash (EIP-1898), so that no reorganisation can mix two states.
    fn name(&self) -> Value {
        json!({ "blockHash": self.hash })
    }

    fn word(&self, account: Address, slot: Option<U256>) -> Result<U256> {
        if let Some(word) = lock(&self.words).get(&(account, slot)) {
            return Ok(*word);
        }
        let (method, params) = match slot {
            Some(slot) => ("eth_getStorageAt", json!([account, slot, self.name()])),
            None => ("eth_getBalance", json!([account, self.name()])),
        };
        let word = self.rpc.request(method, params)?;
        lock(&self.words).insert((account, slot), word);
        Ok(word)
    }
}

impl Block for NodeBlock {
    fn header(&self) -> Header {
        self.header
    }

    fn balance(&self, account: Address) -> Result<U256> {
        self.word(account, None)
    }

    fn code(&self, account: Address) -> Result<Bytes> {
        (self.rpc).request("eth_getCode", json!([account, self.name()]))
    }

    fn storage(&self, account: Address, slot: U256) -> Result<U256> {
        self.word(account, Some(slot))
    }

    fn call(&self, message: &Message) -> Result<Bytes> {
        (self.rpc).request("eth_call", json!([message.to_json(), self.name()]))
    }
}

impl Message {
    pub(super) fn to_json(&self) -> Value {
        json!({ "from": self.from, "to": self.to, "value": self.value, "data": self.data })
    }
}
