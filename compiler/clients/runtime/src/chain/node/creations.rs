//! Finding how a contract was created.
//!
//! The evidence is what the chain has done: a transaction, a trace, or the way in which an address
//! is derived. Nothing is replayed and no log is believed, as a factory can behave well in a replay
//! and log what it likes.

use super::rpc::{Call, Need};
use super::{Node, View};
use crate::chain::creation::{Creation, Evidence, Filter, select};
use crate::chain::{Block, BlockId};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, U64, U256};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// How often a node is asked for a transaction that it lacks. That takes two blocks' time.
const LOOKS: u32 = 6;
/// A node that lacks a block this close to the confirmed one is only lagging.
const RECENT_BLOCKS: u64 = 64;

/// The limits of a search without old state.
const MAX_BLOCKS: u64 = 1024;
const MAX_TRANSACTIONS: usize = 20_000;
const MAX_CREATORS: usize = 256;
const MAX_NONCES: u64 = 10_000;
const BLOCKS_AT_ONCE: usize = 10;

#[derive(Deserialize)]
struct FullBlock {
    hash: B256,
    number: U64,
    transactions: Vec<Transaction>,
}

/// Chains add types of their own, which may lack any of these.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transaction {
    hash: B256,
    from: Address,
    to: Option<Address>,
    nonce: Option<U256>,
    input: Bytes,
    block_hash: Option<B256>,
    block_number: Option<U64>,
}

/// A call or creation, as geth's `callTracer` gives it.
#[derive(Deserialize)]
struct Frame {
    #[serde(rename = "type")]
    kind: String,
    to: Option<Address>,
    #[serde(default)]
    input: Bytes,
    error: Option<String>,
    #[serde(default)]
    calls: Vec<Frame>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Log {
    address: Address,
    transaction_hash: Option<B256>,
}

/// What a node with an index of contracts says. It only tells where to look.
#[derive(Deserialize)]
struct Hint {
    hash: B256,
    creator: Address,
}

impl Node {
    pub(in crate::chain) fn creation_of(&self, address: Address) -> Result<Creation> {
        self.viewing(|view| self.search(address, view))
    }

    pub(in crate::chain) fn creations_by(
        &self,
        hash: B256,
        is_wanted: Filter,
    ) -> Result<Vec<Creation>> {
        let (mut looks, mut has_told) = (0, false);
        while looks <= LOOKS {
            let found = self.viewing(|view| {
                let Some(transaction) = self.transaction(hash)? else {
                    looks += 1;
                    return Ok(None);
                };
                let is_wanted = |address| is_wanted(address, &view.confirmed.code(address)?);
                let found = self.if_confirmed(transaction, &is_wanted, view)?;
                if found.is_none() && !std::mem::replace(&mut has_told, true) {
                    eprintln!("Waiting until the transaction {hash} is confirmed.");
                }
                Ok(found)
            })?;
            match found {
                Some(creations) => return Ok(creations),
                None => self.pause(),
            }
        }
        Err(Error::Setting(self.rpc.blame(&format!(
            "has no transaction {hash}; check the hash and the node"
        ))))
    }

    fn search(&self, address: Address, view: &View) -> Result<Creation> {
        let is_it = |other: Address| Ok(other == address);
        let (_, oldest) = self.birth(address, view)?;
        if let Some(block) = self.full_blocks(&[oldest], view)?.pop() {
            self.require_confirmed(&block, view)?;
            let mut found = self.creations_in(block.id(), &block.transactions, &is_it)?;
            if let Some(creation) = found.pop() {
                return Ok(creation);
            }
        }
        let mut creators = Vec::new();
        if let Some(hint) = self.optional::<Hint>("ots_getContractCreator", json!([address]))? {
            if let Some(transaction) = self.transaction(hint.hash)?
                && let Some(mut found) = self.if_confirmed(transaction, &is_it, view)?
                && let Some(creation) = found.pop()
            {
                return Ok(creation);
            }
            creators.push(hint.creator);
        }
        if let Some(creation) = self.scan(address, oldest, &mut creators, view)? {
            return Ok(creation);
        }
        self.creator_among(address, &creators)?.ok_or_else(|| {
            let why = "does not show its deployment, perhaps as it keeps no state that old. Ask \
                       for the hash of the deployment, and give that in place of the address";
            Error::Unverified(address, self.rpc.blame(why))
        })
    }

    /// Two blocks between which a contract was created. If the node has no state that old, they
    /// are the chain's first, and the first whose state it has.
    pub(super) fn birth(&self, address: Address, view: &View) -> Result<(u64, u64)> {
        let (mut without, mut lowest, mut with) = (0, 0, view.confirmed.id.number);
        // It steps back from the head, as that needs the least old state.
        let mut stride = 4;
        while lowest < with {
            let number = with - stride.min((with - lowest).div_ceil(2));
            match self.optional::<Bytes>("eth_getCode", json!([address, U64::from(number)]))? {
                Some(code) if code.is_empty() => (without, lowest) = (number, number + 1),
                Some(_) => (with, stride) = (number, stride.saturating_mul(2)),
                None => lowest = number + 1,
            }
        }
        Ok((without, with))
    }

    /// Reads the blocks from `newest` down, and notes the accounts that were called in them.
    fn scan(
        &self,
        address: Address,
        newest: u64,
        called: &mut Vec<Address>,
        view: &View,
    ) -> Result<Option<Creation>> {
        let numbers = Vec::from_iter((newest.saturating_sub(MAX_BLOCKS)..=newest).rev());
        let mut seen = 0;
        for numbers in numbers.chunks(BLOCKS_AT_ONCE) {
            let blocks = self.full_blocks(numbers, view)?;
            for block in &blocks {
                let mut plain = block.transactions.iter().filter_map(Transaction::creation);
                if let Some(creation) = plain.find(|it| it.address == address) {
                    return self
                        .require_confirmed(block, view)
                        .map(|()| Some(creation.at(block.id())));
                }
                for to in block.transactions.iter().filter_map(Transaction::actor) {
                    if called.len() < MAX_CREATORS && !called.contains(&to) {
                        called.push(to);
                    }
                }
                seen += block.transactions.len();
            }
            if blocks.is_empty() || seen > MAX_TRANSACTIONS {
                break;
            }
        }
        Ok(None)
    }

    fn creator_among(&self, address: Address, creators: &[Address]) -> Result<Option<Creation>> {
        let counts = self.nonces(creators, json!("latest"))?;
        let mut all = creators.iter().zip(counts).flat_map(|(&creator, count)| {
            let count = count.unwrap_or(0);
            (count.saturating_sub(MAX_NONCES)..count).map(move |nonce| child(creator, nonce))
        });
        Ok(all.find(|it| it.address == address))
    }

    /// A reorganisation can give a transaction's nonce, and so its contract's address, to another.
    fn if_confirmed(
        &self,
        transaction: Transaction,
        is_wanted: &dyn Fn(Address) -> Result<bool>,
        view: &View,
    ) -> Result<Option<Vec<Creation>>> {
        let home = transaction.block_number.zip(transaction.block_hash);
        let home = home.map(|(number, hash)| BlockId {
            number: number.to(),
            hash,
        });
        match home {
            Some(block) if self.confirms(view, block)? => self
                .creations_in(block, &[transaction], is_wanted)
                .map(Some),
            _ => Ok(None),
        }
    }

    fn require_confirmed(&self, block: &FullBlock, view: &View) -> Result {
        let stray = || Error::BlockGone(self.rpc.blame("gives blocks of different branches"));
        self.confirms(view, block.id())?
            .then_some(())
            .ok_or_else(stray)
    }

    /// The wanted contracts that some of a block's transactions have created, by the first kind of
    /// evidence that shows any.
    fn creations_in(
        &self,
        block: BlockId,
        transactions: &[Transaction],
        is_wanted: &dyn Fn(Address) -> Result<bool>,
    ) -> Result<Vec<Creation>> {
        let plain = transactions.iter().filter_map(Transaction::creation);
        let mut found = select(plain, is_wanted)?;
        for transaction in transactions {
            if !found.is_empty() {
                break;
            }
            let params = json!([transaction.hash, { "tracer": "callTracer" }]);
            let Some(trace) = self.optional::<Frame>("debug_traceTransaction", params)? else {
                found = select(self.children(block, transactions)?, is_wanted)?;
                break;
            };
            found = select(trace.creations(transaction.hash), is_wanted)?;
        }
        Ok(found.into_iter().map(|it| it.at(block)).collect())
    }

    /// What was created in a block by the contracts that these transactions are seen to reach.
    fn children(&self, block: BlockId, transactions: &[Transaction]) -> Result<Vec<Creation>> {
        let logs =
            self.optional::<Vec<Log>>("eth_getLogs", json!([{ "blockHash": block.hash }]))?;
        let is_theirs =
            |log: &Log| (transactions.iter()).any(|it| Some(it.hash) == log.transaction_hash);
        let loggers = logs.into_iter().flatten().filter(is_theirs);
        let actors = transactions.iter().filter_map(Transaction::actor);
        let mut creators = Vec::from_iter(actors.chain(loggers.map(|log| log.address)));
        let (mut children, mut asked) = (Vec::new(), BTreeSet::new());
        while !creators.is_empty() {
            creators.retain(|creator| asked.insert(*creator));
            let [before, after] = [block.number.saturating_sub(1), block.number]
                .map(|number| self.nonces(&creators, json!(U64::from(number))));
            let known = children.len();
            for (&creator, ends) in creators.iter().zip(before?.into_iter().zip(after?)) {
                if let (Some(first), Some(end)) = ends {
                    // A contract's nonce starts at 1.
                    let nonces = (first.max(1)..end).take(MAX_NONCES as usize);
                    children.extend(nonces.map(|nonce| child(creator, nonce)));
                }
            }
            creators = children[known..].iter().map(|it| it.address).collect();
        }
        Ok(children)
    }

    fn nonces(&self, accounts: &[Address], block: Value) -> Result<Vec<Option<u64>>> {
        let calls = accounts.iter().map(|account| {
            Call::<U64>::new(
                Need::Optional,
                "eth_getTransactionCount",
                json!([account, block]),
            )
        });
        let answers = self.rpc.ask_each(calls)?.into_iter();
        Ok(answers.map(|nonce| Some(nonce.ok()?.to())).collect())
    }

    /// Without those that the node has dropped.
    fn full_blocks(&self, numbers: &[u64], view: &View) -> Result<Vec<FullBlock>> {
        let calls = numbers.iter().map(|&number| {
            let is_recent = number + RECENT_BLOCKS > view.confirmed.id.number;
            let need = if is_recent {
                Need::AtBlock
            } else {
                Need::Optional
            };
            Call::new(
                need,
                "eth_getBlockByNumber",
                json!([U64::from(number), true]),
            )
        });
        let answers = self.rpc.ask_each(calls)?.into_iter();
        answers
            .filter(|it| !matches!(it, Err(Error::Chain(_))))
            .collect()
    }

    fn transaction(&self, hash: B256) -> Result<Option<Transaction>> {
        self.optional("eth_getTransactionByHash", json!([hash]))
    }

    /// `None` if the node has no answer, or refuses.
    fn optional<T: DeserializeOwned>(
        &self,
        method: &'static str,
        params: Value,
    ) -> Result<Option<T>> {
        // A gateway may drop a method that is not standard, and then it only seems to be away.
        let need = match method.starts_with("eth_") {
            true => Need::Optional,
            false => Need::Shortcut,
        };
        match self.rpc.ask(Call::new(need, method, params)) {
            Err(Error::Chain(_) | Error::Reverted(_)) => Ok(None),
            answer => answer,
        }
    }
}

fn child(creator: Address, nonce: u64) -> Creation {
    Creation {
        address: creator.create(nonce),
        transaction: None,
        block: None,
        evidence: Evidence::Creator(creator),
    }
}

impl FullBlock {
    fn id(&self) -> BlockId {
        BlockId {
            number: self.number.to(),
            hash: self.hash,
        }
    }
}

impl Transaction {
    /// What it creates if it is a deployment, or if it goes to a proxy that passes a salt and code
    /// to `CREATE2`. No other code can create a contract at that address.
    fn creation(&self) -> Option<Creation> {
        let (address, code) = match self.to {
            None => (
                self.from.create(self.nonce?.try_into().ok()?),
                self.input.clone(),
            ),
            Some(proxy) => {
                let (salt, code) = self.input.split_first_chunk::<32>()?;
                (proxy.create2_from_code(salt, code), self.input.slice(32..))
            }
        };
        Some(Creation::with_code(address, self.hash, code))
    }

    /// The account whose code it runs first.
    fn actor(&self) -> Option<Address> {
        self.to.or_else(|| Some(self.creation()?.address))
    }
}

impl Frame {
    /// Without those that were reverted, as another creation can then take the same address.
    fn creations(self, transaction: B256) -> Vec<Creation> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(frame) = pending.pop() {
            if frame.error.is_some() {
                continue;
            }
            pending.extend(frame.calls);
            if let Some(address) = frame.to.filter(|_| frame.kind.starts_with("CREATE")) {
                found.push(Creation::with_code(address, transaction, frame.input));
            }
        }
        found
    }
}
