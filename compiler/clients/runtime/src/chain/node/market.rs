//! Trying a message, and signing it at today's prices.

use super::fees::{Prices, usual_limit};
use super::rpc::{Asked, Call, Need};
use super::transaction::Terms;
use super::{Node, Signed, View};
use crate::chain::{Block, Message};
use crate::{Error, Key, Result};
use alloy_primitives::{Bytes, U64, U128, U256};
use prisma_fork::Fork;
use serde_json::json;
use std::time::Duration;

/// How often a message is tried while the node contradicts itself about it.
const TRIALS: u32 = 4;

/// What a sender needs to know, as of the head.
pub(super) struct Market {
    base_fee: Option<u128>,
    tip: u128,
    max_fee: Option<u128>,
    balance: U256,
    /// What the called contract holds.
    pub at_stake: U256,
    /// What a rollup takes besides the gas.
    pub data_fee: U256,
    /// The sender's first nonce that no block has used.
    pub unmined: u64,
    /// Its first nonce that the pool has no transaction for either.
    pub free: u64,
}

/// A message that would succeed.
pub(crate) struct Trial {
    gas: u64,
    pub(super) market: Market,
}

impl Trial {
    /// With a little more gas, which costs nothing.
    pub fn marked(self, mark: usize) -> Trial {
        let gas = (self.gas + mark as u64 % 1024).min(self.gas.max(Fork::EXECUTION_GAS));
        Trial { gas, ..self }
    }
}

impl Node {
    /// A message that would revert should cost nothing.
    pub fn try_out(&self, message: &Message, view: &View) -> Result<Trial> {
        let (head, mut trials) = (&view.head, 0);
        // Not every node takes a block here.
        let (mut need, mut params) = (
            Need::Optional,
            json!([message.to_json(), U64::from(head.id.number)]),
        );
        loop {
            let mut call = head.call_of::<Bytes>("eth_call", vec![message.to_json()]);
            let mut estimate = Call::<U64>::new(need, "eth_estimateGas", params.clone());
            let mut market = self.market(message, view, &mut [&mut call, &mut estimate])?;
            market.afford(message, 0)?;
            trials += 1;
            let refusal = match (call.answer(), estimate.answer()) {
                (Ok(_), Ok(estimate)) => {
                    let gas = gas_limit(estimate.to(), head.gas_limit);
                    market.data_fee = self.data_fee(message, gas, view)?;
                    market.afford(message, estimate.to())?;
                    // A party that is short of funds does without the margin.
                    let gas = market.afford(message, gas).map_or(estimate.to(), |()| gas);
                    return Ok(Trial { gas, market });
                }
                (Ok(_), Err(Error::Chain(why))) => {
                    (need, params) = (Need::Always, json!([message.to_json()]));
                    Error::Chain(why)
                }
                // One of the two was answered from another block.
                (Ok(_), Err(refusal)) | (Err(refusal @ Error::Reverted(_)), Ok(_)) => refusal,
                (Err(Error::Reverted(why)), Err(_)) if why.is_guard() => why.into(),
                (Err(refusal), _) => return Err(refusal),
            };
            if trials == TRIALS {
                return Err(refusal);
            }
            self.sleep(Duration::from_millis(100) * trials);
        }
    }

    /// `open` are the sender's transactions that a block could still take. The new one gets the
    /// nonce of the first of them, so that the chain cannot take both.
    pub fn sign(
        &self,
        key: &Key,
        message: &Message,
        trial: &Trial,
        open: &[Signed],
        view: &View,
    ) -> Signed {
        let nonce = open
            .iter()
            .map(|it| it.nonce)
            .fold(trial.market.free, u64::min);
        let prices = trial.market.prices(message, trial.gas);
        let rivals = open.iter().filter(|rival| rival.nonce == nonce);
        let dearest = (rivals.map(|rival| rival.terms(message.from).fee)).max_by_key(|fee| fee.cap);
        let outbidding = dearest.and_then(|fee| prices.outbid(fee));
        let terms = Terms {
            message: message.clone(),
            nonce,
            gas: trial.gas,
            fee: outbidding.unwrap_or_else(|| prices.offer()),
            is_legacy: prices.base.is_none(),
        };
        Signed {
            nonce,
            since: view.confirmed.id.number,
            versions: vec![terms.sign(key, self.chain_id)],
            filler: None,
        }
    }

    /// Without the data fee, which depends on the gas. `others` are asked in the same batch.
    pub(super) fn market(
        &self,
        message: &Message,
        view: &View,
        others: &mut [&mut dyn Asked],
    ) -> Result<Market> {
        let (head, from) = (&view.head, message.from);
        let contract = (message.to).filter(|_| self.max_fee.is_none() && !message.data.is_empty());
        let at_stake = contract.map_or(Ok(U256::ZERO), |it| head.balance(it))?;
        let mut price = Call::<U128>::new(Need::Always, "eth_gasPrice", json!([]));
        let mut tip = Call::<U128>::new(Need::Optional, "eth_maxPriorityFeePerGas", json!([]));
        let mut balance = head.call_of("eth_getBalance", vec![json!(from)]);
        let mut unmined = head.call_of::<U64>("eth_getTransactionCount", vec![json!(from)]);
        let pending = json!([from, "pending"]);
        let mut free = Call::<U64>::new(Need::Optional, "eth_getTransactionCount", pending);
        let mut calls: Vec<&mut dyn Asked> =
            vec![&mut price, &mut tip, &mut balance, &mut unmined, &mut free];
        calls.extend(others.iter_mut().map(|call| &mut **call as &mut dyn Asked));
        self.rpc.ask_all(&mut calls)?;
        let (price, unmined): (u128, U64) = (price.answer()?.to(), unmined.answer()?);
        head.note_nonce(from, unmined);
        let tip = match (head.base_fee, tip.answer()) {
            (Some(_), Ok(tip)) => tip.to(),
            (base_fee, _) => price.saturating_sub(base_fee.unwrap_or(0)),
        };
        Ok(Market {
            // The price may already be that of the next block.
            base_fee: head.base_fee.map(|fee| fee.max(price.saturating_sub(tip))),
            tip,
            max_fee: self.max_fee,
            balance: balance.answer()?,
            at_stake,
            data_fee: U256::ZERO,
            unmined: unmined.to(),
            free: free.answer().unwrap_or_default().max(unmined).to(),
        })
    }
}

impl Market {
    pub fn prices(&self, message: &Message, gas: u64) -> Prices {
        let affordable =
            self.balance.saturating_sub(self.besides_gas(message)) / U256::from(gas.max(1));
        Prices {
            base: self.base_fee,
            tip: self.tip,
            ceiling: self.limit(gas).min(affordable.saturating_to()),
        }
    }

    fn limit(&self, gas: u64) -> u128 {
        (self.max_fee).unwrap_or_else(|| usual_limit(gas, self.at_stake))
    }

    fn besides_gas(&self, message: &Message) -> U256 {
        message.value.saturating_add(self.data_fee)
    }

    fn afford(&self, message: &Message, gas: u64) -> Result {
        let price = self.base_fee.unwrap_or(self.tip).min(self.limit(gas));
        let needed =
            (U256::from(price) * U256::from(gas)).saturating_add(self.besides_gas(message));
        let (from, balance) = (message.from, self.balance);
        match needed <= balance {
            true => Ok(()),
            false => Err(Error::Chain(format!(
                "{from} has insufficient funds: it needs {needed} wei, and holds {balance}"
            ))),
        }
    }
}

/// Others may change the state before it runs, and gas that is left over is not paid for.
fn gas_limit(estimate: u64, block_limit: u64) -> u64 {
    let generous = estimate
        .saturating_add(estimate / 4 + 50_000)
        .min(block_limit);
    // An estimate beyond the cap of EIP-7825 shows that the chain allows more.
    let cap = if estimate > Fork::EXECUTION_GAS {
        u64::MAX
    } else {
        Fork::EXECUTION_GAS
    };
    generous.min(cap).max(estimate)
}
