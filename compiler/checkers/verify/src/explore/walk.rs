//! Random walks that get past equality checks and hashes.
//!
//! When an honest message is refused, the interpreter's last comparisons say what the contract
//! wanted. A word of the message that stood on one side is replaced by the other side. If the word
//! came from an earlier message, as a commitment does, history is rewritten and played again.
//! A signature that is not a party's is replaced by one that is.

use super::Explorer;
use crate::compare::{Disagreement, PARTIES, Run};
use crate::transaction::{Message, Transaction};
use alloy_primitives::{Address, B256, U256};
use prisma_fuzz::{Progress, Random, Subject, sign};

/// How often one refused message is amended.
const MAX_REPAIRS: usize = 7;
/// How many comparisons before a revert may have caused it.
const SUSPECTS: usize = 3;
/// A word of more bits is taken for a hash or an address, and not a coincidence.
const COINCIDENCE_BITS: usize = 128;

/// A run that the fuzzer takes further.
pub struct Walk<'e, 't> {
    pub explorer: &'e mut Explorer<'t>,
    /// History is rewritten no further back than this.
    pub start: &'e Run<'t>,
    pub run: Run<'t>,
}

impl<'t> Subject for Walk<'_, 't> {
    type State = Run<'t>;
    type Fault = Disagreement;

    fn random(&mut self) -> &mut Random {
        &mut self.explorer.messages.values.random
    }

    fn spent(&self) -> u64 {
        self.explorer.spent as u64
    }

    fn save(&self) -> Run<'t> {
        self.run.clone()
    }

    fn restore(&mut self, state: &Run<'t>) {
        self.run = state.clone();
    }

    fn generate(&mut self) -> Result<Progress, Disagreement> {
        let reached = self.explorer.coverage.reached();
        if self.random().chance(30) {
            let transaction = self.explorer.messages.hostile(&self.run);
            self.explorer.send(&mut self.run, &transaction)?;
        } else {
            self.explorer.insist(self.start, &mut self.run)?;
        }
        let source = self.run.source();
        let program = source.program;
        let can_end = !program.steps.is_empty() && program.instances.protocols.is_empty();
        let has_ended = can_end && source.deployed && source.arms().is_empty();
        Ok(match has_ended {
            true if self.random().chance(20) => Progress::Over,
            false if self.explorer.coverage.reached() > reached => Progress::New,
            _ => Progress::Known,
        })
    }
}

impl<'t> Explorer<'t> {
    /// Sends an honest message, and amends it while it is refused.
    fn insist(&mut self, start: &Run<'t>, run: &mut Run<'t>) -> Result<(), Disagreement> {
        let mut transaction = self.messages.honest(run);
        for _ in 0..MAX_REPAIRS {
            let outcome = self.send(run, &transaction)?;
            if outcome.accepted() || outcome.inconclusive.is_some() {
                break;
            }
            transaction.wait = 0;
            let comparisons = run.source().notes.comparisons.iter().rev().take(SUSPECTS);
            let suspects: Vec<_> = comparisons.flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
            if self.resign(&mut transaction.message, run, &suspects) {
                continue;
            }
            let mut repaired = false;
            for (found, wanted) in suspects {
                repaired = self.amend(&mut transaction, run, found, wanted)
                    || self.rewrite(start, run, found, wanted)?;
                if repaired {
                    break;
                }
            }
            if !repaired {
                break;
            }
        }
        Ok(())
    }

    /// Has a party sign what the contract last checked a signature of, unless the right one did.
    fn resign(&mut self, message: &mut Message, run: &Run, suspects: &[(U256, U256)]) -> bool {
        let Some(([hash, v, r, s], signer)) = run.source().notes.recovery else {
            return false;
        };
        let party = |word: U256| {
            PARTIES
                .iter()
                .position(|(_, party)| party.into_word() == B256::from(word))
        };
        let signer = signer.map(|signer| U256::from_be_slice(signer.as_slice()));
        let mut rivals = suspects
            .iter()
            .filter(|(found, wanted)| Some(*found) == signer && found != wanted);
        let wanted = rivals.find_map(|&(_, wanted)| party(wanted));
        let values = &mut self.messages.values;
        let is_settled =
            wanted.is_none() && signer.and_then(party).is_some() && values.random.chance(50);
        let Some(&anchor) = occurrences(message, s).last().filter(|_| !is_settled) else {
            return false;
        };
        let places = [v, r, s].map(|word| {
            occurrences(message, word)
                .into_iter()
                .min_by_key(|offset| offset.abs_diff(anchor))
        });
        let signature = sign(
            wanted.unwrap_or_else(|| values.random.below(PARTIES.len())),
            hash,
        );
        for (place, word) in places.iter().zip(signature) {
            replace(message, place.as_slice(), word);
        }
        true
    }

    /// Makes the transaction give `wanted`, or a neighbour of it, where it gave `found`.
    fn amend(
        &mut self,
        transaction: &mut Transaction,
        run: &Run,
        found: U256,
        wanted: U256,
    ) -> bool {
        let values = &mut self.messages.values;
        let exact =
            found != wanted && (wanted.bit_len() > COINCIDENCE_BITS || values.random.chance(60));
        let wanted = if exact {
            wanted
        } else {
            wanted.wrapping_add(values.random.choose(&[U256::ONE, U256::MAX]))
        };
        let now = U256::from(run.chain.clock().now);
        if found == now && wanted > now && wanted.bit_len() < 48 {
            transaction.wait = (wanted - now).to();
            return true;
        }
        let party = Address::from_word(wanted.into());
        let message = &mut transaction.message;
        if found == U256::from_be_slice(message.from.as_slice())
            && run.source().deployed
            && run.chain.parties.contains(&party)
        {
            message.from = party;
            return true;
        }
        let mut places = occurrences(message, found);
        let pays = found == message.value && wanted.bit_len() <= 96;
        if pays && (places.is_empty() || values.random.chance(50)) {
            message.value = wanted;
            return true;
        }
        values.random.rng.shuffle(&mut places);
        places.truncate(1);
        replace(message, &places, wanted);
        !places.is_empty()
    }

    /// Plays the walk again with `wanted` for `found`, and keeps that if it gets as far.
    fn rewrite(
        &mut self,
        start: &Run<'t>,
        run: &mut Run<'t>,
        found: U256,
        wanted: U256,
    ) -> Result<bool, Disagreement> {
        let walked = &run.history[start.history.len()..];
        let mentioned =
            |transaction: &Transaction| !occurrences(&transaction.message, found).is_empty();
        if found == wanted
            || found.bit_len().min(wanted.bit_len()) <= COINCIDENCE_BITS
            || !walked.iter().any(mentioned)
        {
            return Ok(false);
        }
        let mut other = start.clone();
        for mut transaction in walked.iter().cloned() {
            let places = occurrences(&transaction.message, found);
            replace(&mut transaction.message, &places, wanted);
            if !other.expects(&transaction) {
                return Ok(false);
            }
            self.send(&mut other, &transaction)?;
        }
        let as_far = other.history.len() == run.history.len() && other.source().deployed;
        if as_far {
            *run = other;
        }
        Ok(as_far)
    }
}

/// The offsets at which `word` stands in a message's data.
fn occurrences(message: &Message, word: U256) -> Vec<usize> {
    let offsets = (message.data.len() % 32..message.data.len()).step_by(32);
    offsets
        .filter(|&offset| message.data[offset..][..32] == word.to_be_bytes::<32>())
        .collect()
}

fn replace(message: &mut Message, offsets: &[usize], word: U256) {
    let mut data = message.data.to_vec();
    for &offset in offsets {
        data[offset..][..32].copy_from_slice(&word.to_be_bytes::<32>());
    }
    message.data = data.into();
}
