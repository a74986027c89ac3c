//! What a rollup takes for a transaction besides its gas. Arbitrum counts all of that as gas.

use super::fees::Fee;
use super::transaction::Terms;
use super::{Node, View};
use crate::chain::Message;
use crate::unwind::lock;
use crate::{Error, Key, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, Bytes, U256, address, keccak256};
use serde_json::json;

const OP_STACK: Address = address!("0x420000000000000000000000000000000000000F");
const SCROLL: Address = address!("0x5300000000000000000000000000000000000002");

/// A function of a rollup's own contract that names a fee.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Oracle {
    /// For the transaction's bytes, which the rollup posts on Ethereum.
    Data(Address),
    Operator(Address),
}

/// Each is asked until the chain turns out not to have it.
pub(super) const ORACLES: [Oracle; 3] = [
    Oracle::Data(OP_STACK),
    Oracle::Operator(OP_STACK),
    Oracle::Data(SCROLL),
];

impl Node {
    pub(super) fn data_fee(&self, message: &Message, gas: u64, view: &View) -> Result<U256> {
        let oracles = lock(&self.oracles).clone();
        let calls = oracles.iter().map(|&oracle| {
            let (to, signature, argument) = match oracle {
                Oracle::Data(to) => (to, "getL1Fee(bytes)", self.stand_in(message, gas)),
                Oracle::Operator(to) => (to, "getOperatorFee(uint256)", U256::from(gas).into()),
            };
            let data = [&keccak256(signature)[..4], &argument.abi_encode()].concat();
            let call = json!({ "to": to, "data": Bytes::from(data) });
            view.head.call_of::<Bytes>("eth_call", vec![call])
        });
        let mut sum = U256::ZERO;
        for (oracle, answer) in oracles.iter().zip(self.rpc.ask_each(calls)?) {
            match answer {
                Ok(fee) if fee.len() == 32 => sum = sum.saturating_add(U256::from_be_slice(&fee)),
                Ok(_) | Err(Error::Reverted(_)) => lock(&self.oracles).retain(|it| it != oracle),
                Err(error) => return Err(error),
            }
        }
        Ok(sum)
    }

    /// As long as the real transaction, of which the node must see no signature before it is saved.
    fn stand_in(&self, message: &Message, gas: u64) -> DynSolValue {
        let price = u64::MAX.into();
        let terms = Terms {
            message: message.clone(),
            nonce: u32::MAX.into(),
            gas,
            fee: Fee {
                cap: price,
                tip: price,
            },
            is_legacy: false,
        };
        DynSolValue::Bytes(terms.sign(&Key::named("nobody"), self.chain_id).into())
    }
}
