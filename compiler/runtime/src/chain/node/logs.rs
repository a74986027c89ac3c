//! A contract's logs, from a node that limits how many blocks or logs one request may cover.

use super::rpc::{Call, Need};
use super::{Node, View};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, LogData, U64, U256};
use serde_json::json;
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

struct Filter {
    contract: Address,
    topic: B256,
    /// The block that made the contract, or any before it.
    birth: Option<u64>,
}

impl Node {
    /// Those up to the confirmed block, oldest first.
    pub fn logs(&self, contract: Address, topic: B256, birth: Option<u64>) -> Result<Vec<LogData>> {
        let mut filter = Filter {
            contract,
            topic,
            birth,
        };
        // What is far below the head is kept if the rest has to be read again.
        let (mut logs, mut done) = (Vec::new(), 0);
        self.viewing(|view| {
            let end = view.confirmed.id.number + 1;
            let near = end.saturating_sub(NEAR_BLOCKS);
            if near < done {
                (logs, done) = (Vec::new(), 0);
            }
            logs.extend(self.logs_by_number(&mut filter, done..near, view)?);
            done = near;
            let newest = self.logs_by_hash(&mut filter, near..end, view)?;
            Ok([&logs[..], &newest].concat())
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
        let (mut logs, mut span, mut answers) = (Vec::new(), u64::MAX, 0);
        let (mut answered, mut doubts) = (self.now(), 0);
        loop {
            blocks.start = blocks.start.max(filter.birth.unwrap_or(0));
            if blocks.is_empty() {
                return Ok(logs);
            }
            let length = span.min(blocks.end - blocks.start);
            let [first, last] = [blocks.start, blocks.start + length - 1].map(U64::from);
            let params = json!([{
                "address": filter.contract, "topics": [filter.topic],
                "fromBlock": first, "toBlock": last,
            }]);
            match self.rpc.ask_once::<Vec<LogData>>("eth_getLogs", params) {
                Ok(found) => {
                    logs.extend(found);
                    (blocks.start, answered) = (blocks.start + length, self.now());
                    (answers, doubts) = (answers + 1, 0);
                    if answers % ANSWERS_TO_GROW == 0 {
                        span = span.saturating_mul(2);
                    }
                }
                Err(refusal)
                    if length == 1
                        || refusal.says(TOO_MANY_REQUESTS)
                        || doubts < DOUBTS_TO_SHRINK && !refusal.says(TOO_WIDE) =>
                {
                    doubts += u32::from(!refusal.says(&["is away"]));
                    self.rpc.bear(answered, &self.rpc.blame(&refusal.text))?;
                    self.sleep(Duration::from_millis(500));
                }
                Err(_) if filter.birth.is_none() => {
                    filter.birth = Some(self.birth(filter.contract, view)?);
                    answered = self.now();
                }
                Err(_) => (span, answers) = (length / 2, 0),
            }
        }
    }

    /// A block that is not after the contract's first. Without old state, it is the chain's first.
    fn birth(&self, contract: Address, view: &View) -> Result<u64> {
        let (mut without, mut with) = (0, view.confirmed.id.number);
        // It steps back from the head, as that needs the least old state.
        let mut stride = 16;
        while with - without > 1 {
            let number = with - stride.min((with - without) / 2);
            let params = json!([contract, U64::from(number)]);
            match (self.rpc).ask(Call::<Bytes>::new(Need::Optional, "eth_getCode", params)) {
                Ok(code) if code.is_empty() => without = number,
                Ok(_) => (with, stride) = (number, stride.saturating_mul(2)),
                Err(Error::Chain(_)) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(without)
    }
}
