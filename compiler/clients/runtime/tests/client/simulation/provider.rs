//! The node as a client meets it: JSON-RPC from several machines, not all of them well.

use super::chain::{Block, Transaction};
use super::world::World;
use alloy_primitives::{Address, B256, Bytes, U64, U256};
use prisma::__private::{Link, Response, Unreached};
use revm::database_interface::DatabaseRef;
use revm::state::{AccountInfo, Bytecode};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub const CHAIN_ID: u64 = 11_155_111;
/// As geth keeps them.
const BLOCKS_WITH_STATE: u64 = 128;

#[derive(Clone)]
pub struct Provider(pub Arc<Mutex<World>>);

/// Unwinds the client's process. Nothing of it runs any more, and only its files are left.
pub struct Killed;

type Answer = Result<Value, Value>;

impl Link for Provider {
    fn post(&self, body: &str) -> Result<Response, Unreached> {
        let mut world = self.0.lock().unwrap();
        assert!(
            world.now >= world.quiet_until,
            "Retry-After is not honoured"
        );
        let (now, latency) = (world.now, world.random.u64(10..150));
        world.requests.push(now);
        world.pass(Duration::from_millis(latency));
        // Most is at stake around the sending of a transaction.
        let kill = world.weather.kill * if body.contains("sendRaw") { 8.0 } else { 1.0 };
        let (is_killed, arrives) = (world.happens(kill), world.random.bool());
        let response = (!is_killed || arrives).then(|| world.serve(body));
        drop(world);
        match response {
            Some(response) if !is_killed => response,
            _ => resume_unwind(Box::new(Killed)),
        }
    }

    fn now(&self) -> Duration {
        self.0.lock().unwrap().now
    }

    fn sleep(&self, duration: Duration) {
        self.0.lock().unwrap().pass(duration);
    }

    fn name(&self) -> &str {
        "simulation"
    }

    fn say(&self, text: &str) {
        self.0.lock().unwrap().said.push(text.into());
    }
}

impl World {
    fn serve(&mut self, body: &str) -> Result<Response, Unreached> {
        let respond = |status, retry_after, body: String| {
            Ok(Response {
                status,
                retry_after,
                body,
            })
        };
        let trouble = self
            .happens(self.weather.error / 2.0)
            .then(|| self.random.u8(..4));
        match trouble {
            _ if self.now < self.away_until => return Err(Unreached::ForNow("refused".into())),
            _ if self.weather.throttles && self.requests.len().is_multiple_of(3) => {
                self.quiet_until = self.now + Duration::from_secs(1);
                return respond(429, Some(Duration::from_secs(1)), String::new());
            }
            Some(0) => return Err(Unreached::ForNow("reset".into())),
            Some(1) => return respond(502, None, "<html>".into()),
            Some(2) => {
                let delay = Duration::from_secs(self.random.u64(1..4));
                self.quiet_until = self.now + delay;
                return respond(429, Some(delay), String::new());
            }
            _ => {}
        }
        let answer = match serde_json::from_str(body).unwrap() {
            Value::Array(_) if self.weather.refuses_batches => {
                json!({ "id": null, "error": error(-32600, "no batches") })
            }
            Value::Array(requests) => requests.iter().rev().map(|it| self.respond(it)).collect(),
            request => self.respond(&request),
        };
        match trouble {
            Some(_) => Err(Unreached::ForNow("the answer is lost".into())),
            None => respond(200, None, answer.to_string()),
        }
    }

    fn respond(&mut self, request: &Value) -> Value {
        let head = match self.happens(self.weather.lag).then(|| self.random.u64(..4)) {
            None => self.head.clone(),
            Some(0) => (self.orphan.clone())
                .filter(|it| it.number + 2 >= self.head.number)
                .unwrap_or_else(|| self.head.clone()),
            Some(behind) => self.head.below(behind.div_ceil(2)),
        };
        let answer = match self.happens(self.weather.error / 2.0) {
            true if self.random.bool() => Err(error(-32603, "internal error")),
            true => Err(error(-32000, "transaction indexing is in progress")),
            false => self.answer(
                request["method"].as_str().unwrap(),
                &request["params"],
                &head,
            ),
        };
        match answer {
            Ok(result) => json!({ "id": request["id"], "result": result }),
            Err(error) => json!({ "id": request["id"], "error": error }),
        }
    }

    /// As the machine answers whose newest block is `head`.
    fn answer(&mut self, method: &str, params: &Value, head: &Arc<Block>) -> Answer {
        let with_state = |name: &Value| match named(head, name) {
            Some(block) if block.number + BLOCKS_WITH_STATE > head.number => Ok(block),
            Some(_) => Err(error(-32000, "missing trie node")),
            None => Err(error(-32000, "header for hash not found")),
        };
        let at = |index| with_state(&params[index]);
        let account = || at(1).map(|block| block.account(parse(&params[0])));
        Ok(match method {
            "eth_chainId" => json!(U64::from(CHAIN_ID)),
            "hardhat_metadata" if self.fork.is_some() => {
                json!({ "forkedNetwork": { "forkBlockHash": self.fork } })
            }
            "eth_gasPrice" => json!(U256::from(head.base_fee + self.tip)),
            "eth_maxPriorityFeePerGas" => json!(U256::from(self.tip)),
            "eth_getBlockByNumber" if params[0] == "safe" => {
                header(&head.below(self.weather.deepest_reorg))
            }
            "eth_getBlockByNumber" if params[1] == true => {
                named(head, &params[0]).map_or(Value::Null, |it| whole(it))
            }
            "eth_getBlockByNumber" if params[0] == "finalized" => {
                let depth = self.weather.finality;
                header(&head.below(depth.ok_or(error(-32000, "finalized block not found"))?))
            }
            "eth_getBlockByNumber" => named(head, &params[0]).map_or(Value::Null, |it| header(it)),
            "eth_getBlockByHash" => {
                named(head, &json!({ "blockHash": params[0] })).map_or(Value::Null, |it| whole(it))
            }
            "debug_traceBlockByHash" if self.weather.has_tracer => {
                let block = with_state(&json!({ "blockHash": params[0] }))?;
                let traces = block.transactions.iter().map(|(it, ran)| {
                    json!({ "txHash": it.hash, "result": { "from": it.from, "output": ran.output() } })
                });
                traces.collect()
            }
            "eth_getBalance" => json!(account()?.balance),
            "eth_getTransactionCount" if params[1] == "pending" => {
                json!(U64::from(self.free_nonce(head)))
            }
            "eth_getTransactionCount" => json!(U64::from(account()?.nonce)),
            "eth_getCode" => json!(
                at(1)?
                    .state
                    .code_by_hash_ref(account()?.code_hash)
                    .unwrap()
                    .original_bytes()
            ),
            "eth_getStorageAt" => json!(
                at(2)?
                    .state
                    .storage_ref(parse(&params[0]), parse(&params[1]))
                    .unwrap()
            ),
            "eth_call" if !params[2].is_null() && self.weather.refuses_overrides => {
                return Err(error(-32602, "too many arguments"));
            }
            "eth_call" => json!(self.call(at(1)?, &params[0], &params[2])?.0),
            // Some nodes estimate on their own newest block, whichever is named.
            "eth_estimateGas" => json!(U64::from(self.call(head, &params[0], &Value::Null)?.1)),
            "eth_sendRawTransaction" => self.receive(&parse::<Bytes>(&params[0]))?,
            "eth_getTransactionReceipt" => self.receipt(head, parse(&params[0])),
            "eth_getLogs" => self.logs(head, &params[0])?,
            _ => return Err(error(-32601, "the method does not exist")),
        })
    }

    /// The output, and the gas.
    fn call(
        &mut self,
        block: &Block,
        call: &Value,
        overrides: &Value,
    ) -> Result<(Bytes, u64), Value> {
        let from = parse::<Option<Address>>(&call["from"]).unwrap_or_default();
        let value = parse::<Option<U256>>(&call["value"]).unwrap_or_default();
        let data: Bytes = parse(&call["data"]);
        self.rival.overhear(&data);
        let mut block = block.clone();
        for (account, changes) in overrides.as_object().into_iter().flatten() {
            let (account, code) = (
                account.parse().unwrap(),
                Bytecode::new_raw(parse(&changes["code"])),
            );
            let info =
                AccountInfo::from_bytecode(code).with_balance(block.account(account).balance);
            Arc::make_mut(&mut block.state).insert_account_info(account, info);
        }
        let call = Transaction::call(from, parse(&call["to"]), 0, data.into());
        let (result, _) = block.run(&Transaction { value, ..call });
        let output = result.output().cloned().unwrap_or_default();
        match result.is_success() {
            true => Ok((output, result.tx_gas_used())),
            false => Err(json!({ "code": 3, "message": "execution reverted", "data": output })),
        }
    }

    fn receive(&mut self, raw: &[u8]) -> Answer {
        let transaction = Transaction::decode(raw, self.honest);
        let hash = transaction.hash;
        self.rival.overhear(&transaction.data);
        self.received.push(transaction.clone());
        if !self.happens(self.weather.dropped / 2.0) {
            self.submit(transaction).map_err(|why| error(-32000, why))?;
        }
        Ok(json!(hash))
    }

    fn receipt(&self, head: &Arc<Block>, hash: B256) -> Value {
        let is_indexed = |block: &&Arc<Block>| {
            Duration::from_secs(block.time) + self.weather.receipt_delay <= self.now
        };
        let receipt = head.history().filter(is_indexed).find_map(|block| {
            let (_, ran) = block.transactions.iter().find(|(it, _)| it.hash == hash)?;
            Some(json!({
                "status": U64::from(ran.is_success()),
                "blockNumber": U64::from(block.number),
                "blockHash": block.hash,
                "logs": ran.logs(),
            }))
        });
        receipt.unwrap_or_default()
    }

    /// A range ends at the machine's head, without a word.
    fn logs(&self, head: &Arc<Block>, filter: &Value) -> Answer {
        let [from, to] = match filter.get("blockHash") {
            Some(_) => {
                [named(head, filter)
                    .ok_or(error(-32000, "unknown block"))?
                    .number; 2]
            }
            None => ["fromBlock", "toBlock"].map(|end| parse::<U64>(&filter[end]).to()),
        };
        if self
            .weather
            .widest_log_range
            .is_some_and(|widest| to - from >= widest)
        {
            return Err(error(-32005, "the block range is too wide"));
        }
        let mut blocks =
            Vec::from_iter(head.history().filter(|it| (from..=to).contains(&it.number)));
        blocks.reverse();
        Ok(blocks
            .iter()
            .flat_map(|it| &it.logs)
            .map(|log| json!(log.data))
            .collect())
    }
}

fn named<'a>(head: &'a Arc<Block>, name: &Value) -> Option<&'a Arc<Block>> {
    if name.is_null() || name == "latest" {
        Some(head)
    } else if name.is_object() {
        let hash: B256 = parse(&name["blockHash"]);
        head.history().find(|block| block.hash == hash)
    } else {
        let number: u64 = parse::<U64>(name).to();
        head.history().find(|block| block.number == number)
    }
}

fn header(block: &Block) -> Value {
    json!({
        "hash": block.hash,
        "parentHash": block.parent.as_ref().map_or(B256::ZERO, |parent| parent.hash),
        "number": U64::from(block.number),
        "l1BlockNumber": block.l1_number.map(U64::from),
        "miner": Address::ZERO,
        "timestamp": U64::from(block.time),
        "gasLimit": "0x2000000",
        "baseFeePerGas": U256::from(block.base_fee),
        "transactions": Vec::from_iter(block.transactions.iter().map(|(it, _)| it.hash)),
    })
}

fn whole(block: &Block) -> Value {
    let transactions = block.transactions.iter().map(|(it, _)| {
        json!({
            "hash": it.hash, "from": it.from, "to": it.to, "nonce": U64::from(it.nonce),
            "value": it.value, "input": it.data, "gas": U64::from(it.gas),
        })
    });
    let mut whole = header(block);
    whole["transactions"] = transactions.collect();
    whole
}

fn parse<T: DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}

fn error(code: i64, message: &str) -> Value {
    json!({ "code": code, "message": message })
}
