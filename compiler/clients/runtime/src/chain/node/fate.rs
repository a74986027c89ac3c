//! What has become of a transaction.
//!
//! A missing receipt proves nothing, as receipts lag. A transaction is lost only if its nonce is
//! used in the confirmed chain, and the blocks themselves do not hold it. While anvil mines a block, it
//! gives the next state for its head, so a nonce that only the head shows as used needs evidence.

use super::blocks::MAX_USUAL_BLOCKS;
use super::rpc::{Call, Need};
use super::{Node, Signed, View};
use crate::Result;
use crate::chain::BlockId;
use crate::unwind::lock;
use alloy_primitives::{Address, B256, U64};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::time::Duration;

/// How many blocks are searched after the signing, and how many before the confirmed one. For
/// those in between, receipts have had their time.
const SEARCHED_BLOCKS: u64 = 128;

/// EIP-7702 can use a nonce without a transaction. A node must keep to that claim for this long.
const DOUBT: Duration = Duration::from_secs(30);

pub(crate) enum Standing {
    /// As far as can be seen, it is in no block.
    Absent,
    /// Its nonce is used in a block that is not confirmed, or whose receipts are not there yet.
    /// With the block, where that is seen to hold it.
    Coming(Option<BlockId>),
    Decided(Fate),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fate {
    pub outcome: Outcome,
    /// The outcome holds on every chain that has this block.
    pub block: BlockId,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Taken,
    Reverted,
    /// Another transaction has its nonce.
    Displaced,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct RpcReceipt {
    status: U64,
    block_number: U64,
    block_hash: B256,
}

#[derive(Deserialize)]
struct Senders {
    transactions: Vec<Sender>,
}

#[derive(Deserialize)]
struct Sender {
    from: Address,
    /// A rollup's own transactions may have none.
    nonce: Option<U64>,
}

impl Node {
    pub fn standing(&self, from: Address, signed: &Signed, view: &View) -> Result<Standing> {
        let (hashes, confirmed) = (signed.hashes(), view.confirmed.id);
        if let Some((block, hash)) = self.known_home(&hashes) {
            let coming = Standing::Coming(Some(block));
            return match block.number <= confirmed.number {
                true => Ok(self.by_receipts(&[hash], view)?.unwrap_or(coming)),
                false => Ok(coming),
            };
        }
        if view.head.nonce(from)? <= signed.nonce {
            lock(&self.doubts).remove(&signed.id());
            return Ok(Standing::Absent);
        }
        if let Some(standing) = self.by_receipts(&hashes, view)? {
            return Ok(standing);
        }
        if view.confirmed.nonce(from)? <= signed.nonce {
            return Ok(Standing::Coming(None));
        }
        let first = signed.earliest_block();
        // The head was above the block that it was signed on.
        let early = first..(first + MAX_USUAL_BLOCKS + SEARCHED_BLOCKS).min(confirmed.number);
        let late = (confirmed.number.saturating_sub(SEARCHED_BLOCKS)).max(early.end);
        let blocks = self.blocks(early.chain(late..=confirmed.number))?;
        if blocks.iter().any(|block| block.home_of(&hashes).is_some()) {
            return Ok(Standing::Coming(None));
        }
        if confirmed == view.head.id && !self.is_surely_used(from, signed, confirmed) {
            return Ok(Standing::Coming(None));
        }
        let displaced = Standing::Decided(Fate {
            outcome: Outcome::Displaced,
            block: confirmed,
        });
        Ok(self.by_receipts(&hashes, view)?.unwrap_or(displaced))
    }

    /// Whether to believe that the head has used a transaction's nonce.
    fn is_surely_used(&self, from: Address, signed: &Signed, head: BlockId) -> bool {
        let now = self.now();
        let since = *lock(&self.doubts).entry(signed.id()).or_insert(now);
        let is_in_head = || -> Result<bool> {
            let params = json!([head.hash, true]);
            let call = Call::<Senders>::new(Need::Optional, "eth_getBlockByHash", params);
            let uses = |it: &Sender| it.from == from && it.nonce >= Some(U64::from(signed.nonce));
            Ok(self.rpc.ask(call)?.transactions.iter().any(uses))
        };
        let is_in_parent = || -> Result<bool> {
            let parent = self.blocks(head.number.checked_sub(1))?.pop();
            Ok(parent.map_or(Ok(0), |it| it.nonce(from))? > signed.nonce)
        };
        // A node that cannot answer leaves it to the clock.
        let is_sure = now.saturating_sub(since) >= DOUBT
            || is_in_head().unwrap_or(false)
            || is_in_parent().unwrap_or(false);
        if is_sure {
            lock(&self.doubts).remove(&signed.id());
        }
        is_sure
    }

    /// `None` if the node says of each that it has no receipt in the confirmed chain.
    fn by_receipts(&self, hashes: &[B256], view: &View) -> Result<Option<Standing>> {
        let calls = hashes.iter().map(|hash| {
            Call::<Option<RpcReceipt>>::new(
                Need::Optional,
                "eth_getTransactionReceipt",
                json!([hash]),
            )
        });
        let mut standing = None;
        for receipt in self.rpc.ask_each(calls)? {
            let receipt = match receipt {
                Ok(Some(receipt)) => receipt,
                Ok(None) => continue,
                Err(_) => {
                    standing.get_or_insert(Standing::Coming(None));
                    continue;
                }
            };
            let block = BlockId {
                number: receipt.block_number.to(),
                hash: receipt.block_hash,
            };
            if block.number > view.confirmed.id.number {
                standing = Some(Standing::Coming(Some(block)));
            } else if self.confirms(view, block)? {
                let outcome = match receipt.status.is_zero() {
                    true => Outcome::Reverted,
                    false => Outcome::Taken,
                };
                return Ok(Some(Standing::Decided(Fate { outcome, block })));
            }
        }
        Ok(standing)
    }
}
