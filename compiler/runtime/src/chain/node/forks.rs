//! Whether a chain can run a contract's code.
//!
//! A deployment can succeed on a chain that is too old for the rest of the code, and would then
//! hold its Ether for ever. Chains do not name their fork, so their instructions are tried.

use super::rpc::Call;
use super::{Node, View};
use crate::{Error, Result};
use alloy_primitives::{Bytes, hex};
use prisma_fork::Fork;
use serde_json::json;

/// What a fork added to the EVM.
struct Novelty {
    fork: Fork,
    opcodes: &'static [u8],
    /// Creation code that succeeds from that fork on.
    trial: &'static [u8],
}

#[rustfmt::skip]
const NOVELTIES: [Novelty; 4] = [
    // BASEFEE
    Novelty { fork: Fork::London, opcodes: &[0x48], trial: &hex!("48 00") },
    // PUSH0
    Novelty { fork: Fork::Shanghai, opcodes: &[0x5f], trial: &hex!("5f 00") },
    // TLOAD, TSTORE and MCOPY
    Novelty { fork: Fork::Cancun, opcodes: &[0x5c, 0x5d, 0x5e], trial: &hex!("6000 5c 00") },
    // CLZ
    Novelty { fork: Fork::Osaka, opcodes: &[0x1e], trial: &hex!("6000 1e 00") },
];

impl Node {
    /// Fails, and names the fork to compile for, if `codes` use an instruction that the chain lacks.
    pub fn check_fork(&self, fork: Fork, codes: [&[u8]; 2], view: &View) -> Result {
        let calls = NOVELTIES.iter().map(|novelty| -> Call<Bytes> {
            let trial = json!({ "data": Bytes::from_static(novelty.trial) });
            view.head.call_of("eth_call", vec![trial])
        });
        let mut lacking = Vec::new();
        for (novelty, answer) in NOVELTIES.iter().zip(self.rpc.ask_each(calls)?) {
            match answer {
                Err(gone @ Error::BlockGone(_)) => return Err(gone),
                Err(_) if novelty.fork <= fork => lacking.push(novelty),
                _ => {}
            }
        }
        let is_used = |it: &&Novelty| {
            (codes.iter()).any(|code| instructions(code).any(|op| it.opcodes.contains(&op)))
        };
        if !lacking.iter().any(is_used) {
            return Ok(());
        }
        let mut earlier = Fork::ALL.iter().filter(|&&it| it < lacking[0].fork);
        let suitable = earlier.next_back().expect("Istanbul comes before them all");
        Err(Error::Setting(format!(
            "the contract is compiled for {fork}, and this chain is older: write \
             #[prisma::dapp(fork = \"{suitable}\")]"
        )))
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
