//! A signed transaction, in all its versions.
//!
//! The versions differ in their fees alone, and their one nonce lets the chain take at most one.

use super::fees::Fee;
use crate::Key;
use crate::chain::Message;
use alloy_consensus::transaction::{RlpEcdsaDecodableTx, RlpEcdsaEncodableTx};
use alloy_consensus::{SignableTransaction, Transaction, TxEip1559, TxLegacy};
use alloy_primitives::{Address, B256, Bytes, Signature, TxKind, keccak256};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Signed {
    pub nonce: u64,
    /// The number of the confirmed block when it was first signed.
    pub since: u64,
    /// Oldest first.
    pub versions: Vec<Bytes>,
    /// A transaction that does nothing but use an earlier nonce, which was left free.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub filler: Option<Box<Signed>>,
}

/// What one version says.
pub(super) struct Terms {
    pub message: Message,
    pub nonce: u64,
    pub gas: u64,
    pub fee: Fee,
    pub is_legacy: bool,
}

impl Signed {
    pub fn id(&self) -> B256 {
        keccak256(&self.versions[0])
    }

    /// A reorganisation can move it to a block somewhat below the one that it was signed on.
    pub fn earliest_block(&self) -> u64 {
        self.since.saturating_sub(8)
    }

    /// Whether a transaction from a file can be used.
    pub fn is_sound(&self) -> bool {
        let is_sound =
            |version| decode(version, Address::ZERO).is_some_and(|it| it.nonce == self.nonce);
        self.filler.as_ref().is_none_or(|it| it.is_sound())
            && !self.versions.is_empty()
            && self.versions.iter().all(is_sound)
    }

    pub fn message(&self, from: Address) -> Message {
        self.terms(from).message
    }

    pub(super) fn hashes(&self) -> Vec<B256> {
        self.versions.iter().map(keccak256).collect()
    }

    /// Those of the newest version.
    pub(super) fn terms(&self, from: Address) -> Terms {
        let terms = self.versions.last().and_then(|newest| decode(newest, from));
        terms.expect("it was signed here, or checked when it was read")
    }
}

impl Terms {
    pub fn sign(&self, key: &Key, chain_id: u64) -> Bytes {
        let Message { value, data, .. } = self.message.clone();
        let to = self.message.to.map_or(TxKind::Create, TxKind::Call);
        if self.is_legacy {
            let transaction = TxLegacy {
                chain_id: Some(chain_id),
                nonce: self.nonce,
                gas_price: self.fee.cap,
                gas_limit: self.gas,
                to,
                value,
                input: data,
            };
            return encode_signed(key, &transaction);
        }
        let transaction = TxEip1559 {
            chain_id,
            nonce: self.nonce,
            gas_limit: self.gas,
            max_fee_per_gas: self.fee.cap,
            max_priority_fee_per_gas: self.fee.tip,
            to,
            value,
            input: data,
            ..TxEip1559::default()
        };
        encode_signed(key, &transaction)
    }

    fn of(transaction: &impl Transaction, from: Address) -> Terms {
        Terms {
            message: Message {
                from,
                to: transaction.to(),
                value: transaction.value(),
                data: transaction.input().clone(),
            },
            nonce: transaction.nonce(),
            gas: transaction.gas_limit(),
            fee: Fee {
                cap: transaction.max_fee_per_gas(),
                tip: transaction.priority_fee_or_price(),
            },
            is_legacy: !transaction.is_dynamic_fee(),
        }
    }
}

fn decode(version: &Bytes, from: Address) -> Option<Terms> {
    match TxEip1559::eip2718_decode(&mut &version[..]) {
        Ok(signed) => Some(Terms::of(signed.tx(), from)),
        Err(_) => Some(Terms::of(
            TxLegacy::rlp_decode_signed(&mut &version[..]).ok()?.tx(),
            from,
        )),
    }
}

fn encode_signed<T>(key: &Key, transaction: &T) -> Bytes
where
    T: SignableTransaction<Signature> + RlpEcdsaEncodableTx,
{
    let mut encoded = Vec::new();
    transaction.eip2718_encode(&key.signature(transaction.signature_hash()), &mut encoded);
    encoded.into()
}
