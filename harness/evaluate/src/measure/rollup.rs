//! The size by which the OP stack prices a transaction's data, since its upgrade Fjord.

use alloy_primitives::{B256, TxKind, U256, keccak256};
use alloy_rlp::Encodable;
use prisma_scenario::CHAIN_ID;

use super::Message;

/// Of EIP-1559.
const TRANSACTION_TYPE: u8 = 2;
/// In wei. Only their lengths matter, which are those of usual fees on a rollup.
const PRIORITY_FEE: u64 = 1_000_000;
const MAX_FEE: u64 = 20_000_000;

/// In millionths of a byte: the formula's estimate, from the FastLZ size of the signed transaction.
///
/// That is a sender's first, and has the gas that it uses as its limit. Hashes stand in for its
/// signature, which does not compress either.
pub fn estimated_size(message: &Message, gas: u64) -> u64 {
    let [r, s] = ["r", "s"].map(|it| U256::from_be_bytes(keccak256(it).0));
    let (nonce, y_parity, access_list) = (0u64, true, Vec::<B256>::new());
    let fields: [&dyn Encodable; 12] = [
        &CHAIN_ID,
        &nonce,
        &PRIORITY_FEE,
        &MAX_FEE,
        &gas,
        &TxKind::from(message.to),
        &message.value,
        &message.data,
        &access_list,
        &y_parity,
        &r,
        &s,
    ];
    let mut signed = vec![TRANSACTION_TYPE];
    alloy_rlp::encode_list::<_, dyn Encodable>(&fields, &mut signed);
    op_alloy_flz::tx_estimated_size_fjord(&signed)
}
