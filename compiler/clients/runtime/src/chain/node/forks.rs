//! Whether a chain can run a contract's code.
//!
//! A deployment can succeed on a chain that is too old for the rest of the code, and would then
//! hold its Ether for ever. Chains do not name their fork, so their instructions are tried.

use super::{Node, View};
use crate::{Error, Result};
use alloy_primitives::{Bytes, hex};
use prisma_fork::Fork;
use serde_json::json;

/// What a fork added to the EVM.
struct Novelty {
    fork: Fork,
    before: Fork,
    opcodes: &'static [u8],
    /// Creation code that succeeds from that fork on.
    trial: &'static [u8],
}

#[rustfmt::skip]
const NOVELTIES: [Novelty; 3] = [
    // PUSH0
    Novelty { fork: Fork::Shanghai, before: Fork::Paris, opcodes: &[0x5f], trial: &hex!("5f 00") },
    // TLOAD, TSTORE and MCOPY
    Novelty { fork: Fork::Cancun, before: Fork::Shanghai, opcodes: &[0x5c, 0x5d, 0x5e], trial: &hex!("6000 5c 00") },
    // CLZ
    Novelty { fork: Fork::Osaka, before: Fork::Prague, opcodes: &[0x1e], trial: &hex!("6000 1e 00") },
];

impl Node {
    /// Fails, and names the fork to compile for, if `codes` use an instruction that the chain lacks.
    pub fn check_fork(&self, fork: Fork, codes: [&[u8]; 2], view: &View) -> Result {
        let is_used = |novelty: &&Novelty| {
            let mut used = codes.into_iter().flat_map(instructions);
            novelty.fork <= fork && used.any(|opcode| novelty.opcodes.contains(&opcode))
        };
        for novelty in NOVELTIES.iter().filter(is_used) {
            let trial = json!({ "data": Bytes::from_static(novelty.trial) });
            match (self.rpc).ask::<Bytes>(view.head.call_of("eth_call", vec![trial])) {
                Ok(_) => continue,
                Err(Error::Chain(_) | Error::Reverted(_)) => {}
                Err(other) => return Err(other),
            }
            let suitable = view.head.base_fee.map_or(Fork::Berlin, |_| novelty.before);
            return Err(Error::Setting(format!(
                "the contract is compiled for {fork}, and this chain is older: write \
                 #[prisma::dapp(fork = \"{suitable}\")]"
            )));
        }
        Ok(())
    }
}

fn instructions(mut code: &[u8]) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let (&opcode, rest) = code.split_first()?;
        let pushed = if (0x60..=0x7f).contains(&opcode) {
            opcode - 0x5f
        } else {
            0
        };
        code = rest.get(usize::from(pushed)..).unwrap_or_default();
        Some(opcode)
    })
}
