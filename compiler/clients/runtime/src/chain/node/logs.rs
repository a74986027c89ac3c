//! A contract's logs, from a node that limits how many blocks or logs one request may cover.

use super::refusal::Cause;
use super::rpc::{Asked, Call, MAX_IN_BATCH, Need};
use super::{Node, View};
use crate::chain::BlockId;
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, LogData, U64, U256};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

/// A machine that lags cuts a range short without a word, and one on a lost branch gives that
/// branch's logs. So the last blocks are asked for by their hashes, which both have to refuse.
const NEAR_BLOCKS: u64 = 4;

/// After this many answers in a row, the refusal that shortened the range may have had other causes.
const ANSWERS_TO_GROW: u32 = 16;

const TOO_MANY_REQUESTS: &[&str] = &[
    "rate limit",
    "rate exceeded",
    "is busy",
    "too many requests",
    "request limit",
];
const TOO_WIDE: &[&str] = &[
    "range",
    "limit",
    "exceed",
    "results",
    "too many",
    "too large",
    "size",
];

/// Nodes share no code or wording for their limits, so any refusal that recurs is taken for one.
const DOUBTS_TO_SHRINK: u32 = 3;

/// What has been read, by contract and topic.
pub(super) type Histories = BTreeMap<(Address, B256), History>;

pub(super) struct History {
    filter: Filter,
    logs: Vec<LogData>,
    /// The newest block that `logs` cover.
    last: Option<BlockId>,
}

struct Filter {
    contract: Address,
    topic: B256,
    /// The block that made the contract, or any before it.
    birth: Option<u64>,
    /// How many blocks the node is thought to take in one request.
    span: u64,
    /// How many requests it has answered since that was changed.
    answers: u32,
}

impl Node {
    /// Those up to the confirmed block, oldest first. No block is read twice while the chain has it.
    pub fn logs(&self, contract: Address, topic: B256, birth: Option<u64>) -> Result<Vec<LogData>> {
        let fresh = || History {
            filter: Filter {
                contract,
                topic,
                birth,
                span: u64::MAX,
                answers: 0,
            },
            logs: Vec::new(),
            last: None,
        };
        let mut histories = lock(&self.histories);
        let history = histories.entry((contract, topic)).or_insert_with(fresh);
        self.viewing(|view| {
            if let Some(last) = history.last
                && !self.confirms(view, last)?
            {
                *history = fresh();
            }
            let History { filter, logs, last } = &mut *history;
            let start = last.map_or(0, |block| block.number + 1);
            let end = view.confirmed.id.number + 1;
            let near = end.saturating_sub(NEAR_BLOCKS).max(start);
            if start < near {
                let last_far = self.blocks([near - 1])?[0].id;
                logs.extend(self.logs_by_number(filter, start..near, view)?);
                *last = Some(last_far);
            }
            if near < end {
                logs.extend(self.logs_by_hash(filter, near..end, view)?);
                *last = Some(view.confirmed.id);
            }
            Ok(logs.clone())
        })
    }

    fn logs_by_hash(
        &self,
        filter: &mut Filter,
        blocks: Range<u64>,
        view: &View,
    ) -> Result<Vec<LogData>> {
        let calls = self.blocks(blocks.clone())?.into_iter().map(|block| {
            let params = json!([
                { "address": filter.contract, "topics": [filter.topic], "blockHash": block.id.hash }
            ]);
            Call::<Vec<LogData>>::new(Need::Optional, "eth_getLogs", params)
        });
        let answers = self.rpc.ask_each(calls)?;
        let takes_hashes = answers.iter().any(Result::is_ok);
        match answers.into_iter().collect::<Result<Vec<_>>>() {
            Ok(logs) => return Ok(logs.concat()),
            Err(why) if takes_hashes => return Err(Error::BlockGone(why.to_string())),
            Err(_) => {}
        }
        // Either it takes no hashes here, or it lags, which the first request shows.
        let balance = view
            .confirmed
            .call_of("eth_getBalance", vec![json!(filter.contract)]);
        self.rpc.ask::<U256>(balance)?;
        self.logs_by_number(filter, blocks, view)
    }

    /// Halves the range for as long as the node finds it too wide.
    fn logs_by_number(
        &self,
        filter: &mut Filter,
        mut blocks: Range<u64>,
        view: &View,
    ) -> Result<Vec<LogData>> {
        let mut logs = Vec::new();
        let (mut answered, mut doubts) = (self.now(), 0);
        loop {
            blocks.start = blocks.start.max(filter.birth.unwrap_or(0));
            if blocks.is_empty() {
                return Ok(logs);
            }
            let length = filter.span.min(blocks.end - blocks.start);
            let params = filter.over(blocks.start..blocks.start + length);
            match self.rpc.ask_once::<Vec<LogData>>("eth_getLogs", params) {
                Ok(found) => {
                    logs.extend(found);
                    blocks.start += length;
                    filter.answers += 1;
                    while filter.answers < ANSWERS_TO_GROW
                        && self.logs_in_a_batch(filter, &mut blocks, &mut logs)
                    {
                        filter.answers += 1;
                    }
                    if filter.answers == ANSWERS_TO_GROW {
                        (filter.span, filter.answers) = (filter.span.saturating_mul(2), 0);
                    }
                    (answered, doubts) = (self.now(), 0);
                }
                Err(refusal)
                    if length == 1
                        || refusal.says(TOO_MANY_REQUESTS)
                        || doubts < DOUBTS_TO_SHRINK && !refusal.says(TOO_WIDE) =>
                {
                    let text = self.rpc.blame(&refusal.text);
                    if refusal.cause == Cause::Unsupported && doubts > DOUBTS_TO_SHRINK {
                        return Err(Error::Chain(text));
                    }
                    // A range that is too much for a node may just never be answered.
                    doubts += u32::from(!refusal.says(&["is away"]) || refusal.says(&["timeout"]));
                    self.rpc.bear(answered, &text)?;
                    self.sleep(Duration::from_millis(500));
                }
                Err(_) if filter.birth.is_none() => {
                    filter.birth = Some(self.birth(filter.contract, view)?.0);
                    answered = self.now();
                }
                Err(_) => (filter.span, filter.answers) = (length / 2, 0),
            }
        }
    }

    /// Reads the next ranges, as far as the node answers them. Gives whether it answered all.
    fn logs_in_a_batch(
        &self,
        filter: &Filter,
        blocks: &mut Range<u64>,
        logs: &mut Vec<LogData>,
    ) -> bool {
        let starts = (blocks.clone()).step_by(filter.span.try_into().unwrap_or(usize::MAX));
        let ranges = starts.map(|start| start..start.saturating_add(filter.span).min(blocks.end));
        let ranges = Vec::from_iter(ranges.take(MAX_IN_BATCH));
        let calls = (ranges.iter().cloned())
            .map(|range| Call::new(Need::Optional, "eth_getLogs", filter.over(range)));
        let mut calls: Vec<Call<Vec<LogData>>> = calls.collect();
        self.rpc.ask_together(&mut Vec::from_iter(
            calls.iter_mut().map(|call| call as &mut dyn Asked),
        ));
        for (call, range) in calls.into_iter().zip(ranges) {
            let Some(found) = call.success() else {
                return false;
            };
            logs.extend(found);
            blocks.start = range.end;
        }
        !blocks.is_empty()
    }
}

impl Filter {
    fn over(&self, blocks: Range<u64>) -> Value {
        let [first, last] = [blocks.start, blocks.end - 1].map(U64::from);
        json!([{ "address": self.contract, "topics": [self.topic], "fromBlock": first, "toBlock": last }])
    }
}
