//! Sending a transaction to a node exactly once.
//!
//! A transaction is signed once. Whatever goes wrong after that, only those same bytes are sent
//! again, and their nonce lets the chain take them at most once.

use super::local::TRANSACTION_GAS;
use super::node::Node;
use super::{Block, Journal, Message, Receipt};
use crate::{Error, Key, Result, Revert};
use alloy_consensus::transaction::RlpEcdsaEncodableTx;
use alloy_consensus::{SignableTransaction, TxEip1559, TxLegacy};
use alloy_primitives::{Address, B256, Bytes, Signature, TxKind, U64, U128, keccak256};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::sync::atomic::Ordering;
use std::thread::sleep;
use std::time::{Duration, Instant};

const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// A node can know that a nonce is used a little before it can give the receipt.
const RECEIPT_DELAY: Duration = Duration::from_secs(5);

/// A signed transaction whose fate is not known yet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pending {
    from: Address,
    nonce: u64,
    signed: Bytes,
}

pub(super) enum Fate {
    Mined(RpcReceipt),
    /// It will never be in a block, and why.
    Void(Error),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RpcReceipt {
    status: U64,
    block_number: U64,
    contract_address: Option<Address>,
}

impl Node {
    pub(super) fn transact(
        &self,
        key: &Key,
        message: &Message,
        journal: Journal<'_>,
    ) -> Result<Receipt> {
        // A receipt holds no result, and a message that would revert should cost nothing.
        let head = self.newest_block()?;
        let output = head.call(message)?;
        let pending = self.sign(key, message, head.base_fee)?;
        journal(Some(&pending))?;
        let fate = self
            .await_fate(&pending)
            .map_err(|error| match (error, message.to) {
                (Error::NodeAway(why), None) => {
                    let address = pending.from.create(pending.nonce);
                    Error::NodeAway(format!("{why}; the contract may still appear at {address}"))
                }
                (error, _) => error,
            })?;
        journal(None)?;
        let receipt = match fate {
            Fate::Mined(receipt) => receipt,
            Fate::Void(why) => return Err(why),
        };
        if receipt.status.is_zero() {
            return Err(self.reason_in(receipt.block_number, message).into());
        }
        Ok(Receipt {
            output,
            created: receipt.contract_address,
        })
    }

    fn sign(&self, key: &Key, message: &Message, base_fee: Option<u128>) -> Result<Pending> {
        let estimate: U64 = (self.rpc).request("eth_estimateGas", json!([message.to_json()]))?;
        let estimate: u64 = estimate.to();
        // Others may change the state before it runs, and gas that is left over is not paid for.
        let generous = estimate.saturating_add(estimate / 4 + 50_000);
        let gas_limit = generous.min(TRANSACTION_GAS).max(estimate);
        let nonce = self.nonce(message.from, "pending")?;
        let price: U128 = self.rpc.request("eth_gasPrice", json!([]))?;
        let price: u128 = price.to();
        let to = message.to.map_or(TxKind::Create, TxKind::Call);
        let signed = match base_fee {
            Some(base_fee) => encode_signed(
                key,
                &TxEip1559 {
                    chain_id: self.chain_id,
                    nonce,
                    gas_limit,
                    max_fee_per_gas: price.max(base_fee).saturating_add(base_fee),
                    max_priority_fee_per_gas: price.saturating_sub(base_fee),
                    to,
                    value: message.value,
                    input: message.data.clone(),
                    ..TxEip1559::default()
                },
            ),
            None => encode_signed(
                key,
                &TxLegacy {
                    chain_id: Some(self.chain_id),
                    nonce,
                    gas_price: price,
                    gas_limit,
                    to,
                    value: message.value,
                    input: message.data.clone(),
                },
            ),
        };
        Ok(Pending {
            from: message.from,
            nonce,
            signed,
        })
    }

    /// Sends the transaction whenever the node does not know it, until its fate is certain.
    pub(super) fn await_fate(&self, pending: &Pending) -> Result<Fate> {
        let hash = keccak256(&pending.signed);
        let (start, mut pause) = (Instant::now(), FIRST_PAUSE);
        let mut nonce_used_since = None;
        while start.elapsed() < LONGEST_WAIT {
            if let Some(receipt) = self.receipt(hash)? {
                return Ok(Fate::Mined(receipt));
            }
            if self.nonce(pending.from, "latest")? > pending.nonce {
                if nonce_used_since.get_or_insert_with(Instant::now).elapsed() > RECEIPT_DELAY {
                    let why = format!("another transaction of this key replaced {hash}");
                    return Ok(Fate::Void(Error::Chain(why)));
                }
            } else if !self.knows(hash)? {
                let params = json!([pending.signed]);
                match (self.rpc).request::<IgnoredAny>("eth_sendRawTransaction", params) {
                    Err(away @ Error::NodeAway(_)) => return Err(away),
                    Err(refusal) if !is_about_a_repeat(&refusal) && !self.knows(hash)? => {
                        return Ok(Fate::Void(refusal));
                    }
                    _ => {}
                }
            }
            sleep(pause);
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
        Err(Error::NodeAway(format!(
            "transaction {hash} is in no block after {LONGEST_WAIT:?}"
        )))
    }

    fn receipt(&self, hash: B256) -> Result<Option<RpcReceipt>> {
        let receipt: Option<RpcReceipt> =
            (self.rpc).request("eth_getTransactionReceipt", json!([hash]))?;
        if let Some(receipt) = &receipt {
            (self.least_block).fetch_max(receipt.block_number.to(), Ordering::Relaxed);
        }
        Ok(receipt)
    }

    fn knows(&self, hash: B256) -> Result<bool> {
        let transaction = self.rpc.request("eth_getTransactionByHash", json!([hash]));
        transaction.map(|known: Option<IgnoredAny>| known.is_some())
    }

    fn nonce(&self, account: Address, block: &str) -> Result<u64> {
        let count = (self.rpc).request("eth_getTransactionCount", json!([account, block]));
        count.map(|count: U64| count.to())
    }

    /// A receipt holds no reason, so this runs the message again after its block.
    fn reason_in(&self, block: U64, message: &Message) -> Revert {
        match (self.rpc).request::<Bytes>("eth_call", json!([message.to_json(), block])) {
            Err(Error::Reverted(why)) => why,
            _ => Revert::Halted(format!("the transaction failed in block {block}")),
        }
    }
}

/// After a lost answer, a node refuses what it already has. Nodes agree on no code for that.
fn is_about_a_repeat(refusal: &Error) -> bool {
    let message = refusal.to_string().to_lowercase();
    (["already", "known transaction", "nonce too low"].iter()).any(|it| message.contains(it))
}

fn encode_signed<T>(key: &Key, transaction: &T) -> Bytes
where
    T: SignableTransaction<Signature> + RlpEcdsaEncodableTx,
{
    let mut encoded = Vec::new();
    transaction.eip2718_encode(&key.signature(transaction.signature_hash()), &mut encoded);
    encoded.into()
}
