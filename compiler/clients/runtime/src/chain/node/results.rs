//! What a transaction gave when it ran in its block.
//!
//! A receipt holds no result, and that of a trial is another if somebody else came first. So the
//! block is run again: by the node's tracer, by its simulator, or here.

use super::rpc::{Call, Need};
use super::{Node, Signed};
use crate::chain::BlockId;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, Log, U64, U128, U256, keccak256};
use prisma_fork::Fork;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::time::Duration;

/// The machine that answers may not have the block yet.
const ROUNDS: u32 = 4;

/// A block up to and with the transaction whose result is wanted.
pub(super) struct Prefix {
    pub block: FullBlock,
    /// One for each of the transactions.
    pub receipts: Vec<FullReceipt>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FullBlock {
    pub parent_hash: B256,
    pub number: U64,
    pub l1_block_number: Option<U64>,
    pub timestamp: U64,
    pub gas_limit: U64,
    pub base_fee_per_gas: Option<U64>,
    pub miner: Address,
    pub mix_hash: Option<B256>,
    pub transactions: Vec<Mined>,
}

/// As a block lists it, and as `eth_simulateV1` takes it.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Mined {
    #[serde(skip_serializing)]
    hash: B256,
    pub from: Address,
    pub to: Option<Address>,
    pub value: U256,
    pub input: Bytes,
    pub gas: U64,
    #[serde(skip_serializing_if = "Option::is_none")]
    access_list: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub authorization_list: Option<Vec<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    blob_versioned_hashes: Option<Vec<B256>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FullReceipt {
    block_hash: B256,
    status: U64,
    logs: Vec<Log>,
    #[serde(default)]
    pub effective_gas_price: U128,
    /// A rollup's data fee.
    pub l1_fee: Option<U256>,
}

/// What a transaction did when it was run again.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Rerun {
    pub status: U64,
    #[serde(default)]
    pub logs: Vec<Log>,
    pub return_data: Bytes,
}

#[derive(Deserialize)]
struct Simulated {
    number: U64,
    timestamp: U64,
    calls: Vec<Rerun>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Traced {
    tx_hash: B256,
    result: Frame,
}

#[derive(Deserialize)]
struct Frame {
    /// Its presence shows that the node has used the tracer that was asked for.
    #[serde(rename = "from")]
    _from: Address,
    #[serde(default)]
    output: Bytes,
    error: Option<String>,
}

impl Node {
    /// Fails only with [`Error::ResultUnknown`]. `fork` is that of the called contract.
    pub fn result(&self, signed: &Signed, block: BlockId, fork: Fork) -> Result<Bytes> {
        let (hashes, block) = (signed.hashes(), block.hash);
        let home = self.known_home(&hashes);
        let hash = home.map_or(hashes[hashes.len() - 1], |(_, hash)| hash);
        let mut round = 1;
        loop {
            let result = self.trace(block, &hashes).or_else(|_| {
                let prefix = self.prefix(block, &hashes)?;
                (self.simulate(&prefix).and_then(|runs| prefix.result(runs)))
                    .or_else(|_| prefix.result(self.replay(&prefix, fork)?))
            });
            match result {
                Ok(output) => return Ok(output),
                Err(why) if round == ROUNDS || matches!(why, Error::NodeAway(_)) => {
                    return Err(Error::ResultUnknown(hash, why.to_string()));
                }
                Err(_) => self.sleep(Duration::from_millis(250) * round),
            }
            round += 1;
        }
    }

    /// The id that a start has logged in the block that holds it.
    pub fn started(&self, signed: &Signed, block: BlockId, contract: Address) -> Result<u64> {
        let calls = signed.hashes().into_iter().map(|hash| {
            Call::<Option<FullReceipt>>::new(
                Need::Optional,
                "eth_getTransactionReceipt",
                json!([hash]),
            )
        });
        let receipts = self.rpc.ask_each(calls)?.into_iter().flatten().flatten();
        let logs = (receipts.filter(|it| it.block_hash == block.hash)).flat_map(|it| it.logs);
        let topic = keccak256("Started(uint64)");
        let id = logs
            .filter(|log| log.address == contract)
            .find_map(|log| match log.topics() {
                [event, id] if *event == topic => u64::try_from(U256::from_be_bytes(id.0)).ok(),
                _ => None,
            });
        id.ok_or_else(|| Error::BlockGone(self.rpc.blame("has no receipt for a start")))
    }

    /// The block is named, as a machine on a lost branch could have the transaction in another.
    fn trace(&self, block: B256, hashes: &[B256]) -> Result<Bytes> {
        let tracer = json!({ "tracer": "callTracer", "tracerConfig": { "onlyTopCall": true } });
        let params = json!([block, tracer]);
        let traces: Vec<Traced> =
            (self.rpc).ask(Call::new(Need::Shortcut, "debug_traceBlockByHash", params))?;
        let own = (traces.into_iter())
            .find(|it| hashes.contains(&it.tx_hash) && it.result.error.is_none());
        let lacking = || Error::Chain(self.rpc.blame("has no trace of it"));
        own.map(|it| it.result.output).ok_or_else(lacking)
    }

    fn prefix(&self, hash: B256, hashes: &[B256]) -> Result<Prefix> {
        let call = Call::new(Need::AtBlock, "eth_getBlockByHash", json!([hash, true]));
        let mut block: FullBlock = self.rpc.ask(call)?;
        let elsewhere = || Error::BlockGone(self.rpc.blame("has it in another block"));
        let index = (block.transactions.iter()).position(|it| hashes.contains(&it.hash));
        (block.transactions).truncate(index.ok_or_else(elsewhere)? + 1);
        // Arbitrum starts a block with a transaction of its own, which runs no code.
        block.transactions.retain(|it| !it.gas.is_zero());
        let calls = (block.transactions.iter())
            .map(|it| Call::new(Need::AtBlock, "eth_getTransactionReceipt", json!([it.hash])));
        let receipts = self.rpc.ask_each(calls)?.into_iter();
        let receipts = receipts.collect::<Result<Vec<FullReceipt>>>()?;
        match receipts.iter().all(|it| it.block_hash == hash) {
            true => Ok(Prefix { block, receipts }),
            false => Err(elsewhere()),
        }
    }

    fn simulate(&self, Prefix { block, receipts }: &Prefix) -> Result<Vec<Rerun>> {
        let calls = block.transactions.iter().zip(receipts);
        let calls = calls.map(|(transaction, receipt)| {
            let mut call = json!(transaction);
            call["maxFeePerGas"] = json!(receipt.effective_gas_price);
            call["maxPriorityFeePerGas"] = json!(receipt.effective_gas_price);
            call
        });
        let overrides = json!({
            "number": block.number,
            "time": block.timestamp,
            "gasLimit": block.gas_limit,
            "baseFeePerGas": block.base_fee_per_gas,
            "feeRecipient": block.miner,
            "prevRandao": block.mix_hash,
        });
        let params = json!([
            { "blockStateCalls": [{ "blockOverrides": overrides, "calls": Vec::from_iter(calls) }] },
            { "blockHash": block.parent_hash },
        ]);
        let [simulated]: [Simulated; 1] =
            (self.rpc).ask(Call::new(Need::Shortcut, "eth_simulateV1", params))?;
        match (simulated.number, simulated.timestamp) == (block.number, block.timestamp) {
            true => Ok(simulated.calls),
            false => Err(Error::Chain(self.rpc.blame("simulates another block"))),
        }
    }
}

impl Prefix {
    /// A run counts only if each of its transactions did what its receipt says.
    fn result(&self, mut runs: Vec<Rerun>) -> Result<Bytes> {
        let told = self.receipts.iter().map(|it| (it.status, &it.logs));
        let is_faithful = told.eq(runs.iter().map(|it| (it.status, &it.logs)));
        let own = runs.pop().filter(|_| is_faithful);
        let unfaithful =
            || Error::Chain("its block does something else when it is run again".into());
        own.map(|run| run.return_data).ok_or_else(unfaithful)
    }
}
