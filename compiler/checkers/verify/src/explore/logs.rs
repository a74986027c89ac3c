//! Logs for a channel: those that its players would sign, and those of a cheat.

use super::arguments::abi_type;
use super::messages::Messages;
use crate::compare::{PARTIES, Replay, Run};
use crate::interpreter::{Call, Open, codec};
use crate::transaction::Message;
use alloy_dyn_abi::DynSolType;
use alloy_primitives::{Address, B256, U256};
use prisma_channel::{Compact, Terms, pack};
use prisma_fuzz::sign;

/// How often a message is drawn anew, until the contract takes one.
const MAX_DRAWS: usize = 8;

impl Messages {
    /// Posts a log to an open channel. The players sign whatever it holds, as they may collude.
    pub(super) fn settlement(&mut self, run: &Run, id: Option<u64>, open: &Open) -> Message {
        let mut messages = self.play_off_chain(run, id, open);
        let terms = Terms {
            chain_id: run.chain.clock().chain_id,
            contract: run.chain.contract,
            instance: id.unwrap_or(0),
            entry: open.entry,
        };
        let random = &mut self.values.random;
        let (mut signed, mut signers) = (terms, open.players.clone());
        let trick = random.rng.u8(..32);
        if trick == 0 {
            messages.reverse();
        }
        let mut log = [open.log.clone(), messages.concat()].concat();
        match trick {
            1 => signed.chain_id += 1,
            2 => signed.contract = run.chain.parties[0],
            3 => signed.instance += 1,
            4 => signed.entry = open.entry - 1,
            5 => signers.reverse(),
            6 => drop(signers.pop()),
            7 => signers.fill(random.choose(&run.chain.parties)),
            8 | 9 => log.truncate(random.below(log.len() + 1)),
            10 => log.extend(random.bytes(3)),
            11 if !log.is_empty() => {
                let at = random.below(log.len());
                log[at] ^= 1 << random.below(8);
            }
            _ => {}
        }
        let digest = signed.digest(&log);
        let signatures: Vec<Compact> = signers.iter().map(|&it| signature(it, digest)).collect();
        match trick {
            12 => drop(log.pop()),
            13 => {
                log = [
                    open.log.clone(),
                    messages.into_iter().rev().flatten().collect(),
                ]
                .concat()
            }
            _ => {}
        }
        Message {
            from: random.choose(&run.chain.parties),
            value: U256::ZERO,
            data: terms.settle(&log, &signatures, random.chance(30)).into(),
        }
    }

    /// A few more messages that the source program takes, one after the other.
    fn play_off_chain(&mut self, run: &Run, id: Option<u64>, open: &Open) -> Vec<Vec<u8>> {
        let (mut contract, mut messages) = (run.source().clone(), Vec::new());
        let call = Call {
            to: run.chain.contract,
            ..Call::default()
        };
        let wanted = self.values.random.choose(&[0, 1, 1, 2, 3, 12]);
        for _ in 0..wanted * MAX_DRAWS {
            let arms = contract.arms_of(id);
            if messages.len() == wanted || !contract.set_replaying(id, open.entry, true) {
                break;
            }
            let arm = self.values.random.below(arms.len());
            let types = contract.program.steps[arms[arm].step.0].message.spread();
            let encoded = codec::encode(&types, &self.arguments(&types, &run.chain));
            let tuple = DynSolType::Tuple(types.iter().map(abi_type).collect());
            let values = tuple.abi_decode_params(&encoded).ok();
            let parts = values.as_ref().and_then(|it| it.as_tuple());
            let Some(message) = pack(arm as u8, parts.unwrap_or_default()) else {
                continue;
            };
            let (mut next, outside) = (contract.clone(), &mut Replay::new(&run.chain, &[]));
            let taken = next.replay(id, &mut &message[..], &open.players, &call, outside);
            // The code after the block may call out, which only the chain can answer.
            if taken.is_ok() || !next.set_replaying(id, open.entry, true) {
                messages.push(message);
                contract = next;
            }
        }
        messages
    }
}

/// Only the parties have keys. For anybody else, the first of them signs.
fn signature(player: Address, digest: B256) -> Compact {
    let party = PARTIES.iter().position(|it| it.1 == player);
    let [v, r, s] = sign(party.unwrap_or(0), digest.into());
    [r.into(), (s | (v - U256::from(27)) << 255_usize).into()]
}
