//! Moves a call onto a boundary that its own execution has tested.

use std::collections::BTreeSet;
use std::ops::Range;

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, I256, U256};
use prisma_fuzz::{LONGEST_ARRAY, LONGEST_BYTES, signed, visit};

use super::moves::{Call, Move};
use crate::measure::Run;

/// Of the comparisons that depend on one input. A loop can make many.
const MAX_BOUNDARIES: usize = 6;

/// Something about a call that can be changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Time,
    Block,
    Sender,
    Value,
    /// The nth part of its arguments.
    Part(usize),
}

impl Input {
    pub fn all(call: &Call) -> Vec<Self> {
        let mut inputs = vec![Self::Time, Self::Block, Self::Sender, Self::Value];
        each_part(&mut call.clone(), |index, part| {
            inputs.extend(number(part).map(|_| Self::Part(index)));
        });
        inputs
    }

    /// The values on and beside which a comparison in one of these lanes turns.
    pub fn boundaries(self, call: &Call, run: &mut Run, lanes: Range<usize>) -> BTreeSet<U256> {
        let old = self.read(call, run);
        let mut turns = BTreeSet::new();
        for lane in lanes {
            let before = self.trial(call, old, run, lane);
            // What changes when the input grows by one depends on it, and shows how fast.
            let after = self.trial(call, old.wrapping_add(U256::ONE), run, lane);
            for &[own, other] in before.difference(&after).take(4 * MAX_BOUNDARIES) {
                let moved = after.difference(&before).find(|[_, same]| *same == other);
                let distance = |to: U256| I256::from_raw(to.wrapping_sub(own));
                let steps =
                    moved.and_then(|[moved, _]| distance(other).checked_div(distance(*moved)));
                turns.extend(steps.map(|steps| old.wrapping_add(steps.into_raw())));
            }
        }
        let beside = |turn: U256| match self {
            Self::Sender => [turn; 3],
            _ => [
                turn.wrapping_sub(U256::ONE),
                turn,
                turn.wrapping_add(U256::ONE),
            ],
        };
        turns
            .into_iter()
            .take(MAX_BOUNDARIES)
            .flat_map(beside)
            .collect()
    }

    /// The values that are worth a try whatever the code compares.
    pub fn extremes(self, call: &Call, run: &Run) -> Vec<U256> {
        let old = self.read(call, run);
        let mut values = match self {
            Self::Time | Self::Block | Self::Sender => return Vec::new(),
            Self::Value => vec![U256::ZERO, U256::ONE << 128],
            Self::Part(_) => vec![U256::ZERO, U256::MAX],
        };
        if (100..=160).contains(&old.bit_len()) {
            let parties = [call.from, run.contract.unwrap_or_default()];
            values.extend(parties.map(|party| U256::from_be_slice(&party[..])));
        } else {
            values.extend([old.wrapping_sub(U256::ONE), old.wrapping_add(U256::ONE)]);
        }
        values
    }

    /// The call with this input set to `new`, after a wait if it is the clock.
    pub fn moves<'a>(self, call: &Call<'a>, new: U256, run: &Run) -> Option<Vec<Move<'a>>> {
        let (old, mut call) = (self.read(call, run), call.clone());
        let span = || u64::try_from(new.checked_sub(old)?).ok();
        let (seconds, blocks) = match self {
            Self::Time => (span()?, 0),
            Self::Block => (0, span()?),
            // Nobody has the key to address zero, or to one near it.
            Self::Sender if !(64..=160).contains(&new.bit_len()) => return None,
            _ => (0, 0),
        };
        match self {
            Self::Time | Self::Block => {}
            Self::Sender => call.from = Address::from_word(new.into()),
            Self::Value => call.value = new,
            Self::Part(chosen) => each_part(&mut call, |index, part| {
                if index == chosen {
                    set(part, new);
                }
            }),
        }
        let wait = (seconds > 0 || blocks > 0).then_some(Move::Wait { seconds, blocks });
        Some(wait.into_iter().chain([Move::Call(call)]).collect())
    }

    fn read(self, call: &Call, run: &Run) -> U256 {
        let chain = &run.lanes[0].chain;
        match self {
            Self::Time => chain.time(),
            Self::Block => chain.block_number() + U256::ONE,
            Self::Sender => call.from.into_word().into(),
            Self::Value => call.value,
            Self::Part(chosen) => {
                let mut found = None;
                each_part(&mut call.clone(), |index, part| {
                    found = found.or(number(part).filter(|_| index == chosen));
                });
                found.unwrap_or_default()
            }
        }
    }

    /// What the call compares with this input at `value`, each pair in both orders.
    fn trial(self, call: &Call, value: U256, run: &mut Run, lane: usize) -> BTreeSet<[U256; 2]> {
        let (mut later, mut pairs) = ([0, 0], BTreeSet::new());
        for step in self.moves(call, value, run).unwrap_or_default() {
            let request = step.call().and_then(|call| call.request(run));
            let lane = &mut run.lanes[lane];
            if let Move::Wait { seconds, blocks } = step {
                later = [seconds, blocks];
            } else if let Some(request) = request {
                let message = lane
                    .children
                    .real
                    .message(request.message_for(lane.variant));
                pairs = lane.chain.comparisons(&message, later);
            }
        }
        let stand_ins = &run.lanes[lane].children.stand_in;
        let named =
            |word: U256| U256::from_be_slice(&stand_ins.bytes(&word.to_be_bytes_vec().into()));
        let pairs = pairs.iter().map(|pair| pair.map(named));
        pairs.flat_map(|[a, b]| [[a, b], [b, a]]).collect()
    }
}

fn each_part(call: &mut Call, mut each: impl FnMut(usize, &mut DynSolValue)) {
    let mut indices = 0..;
    for arg in &mut call.args {
        visit(arg, &mut |part| each(indices.next().unwrap_or(0), part));
    }
}

/// A value as the stack holds it, or its length.
fn number(part: &DynSolValue) -> Option<U256> {
    match part {
        DynSolValue::Bytes(bytes) => Some(U256::from(bytes.len())),
        DynSolValue::String(text) => Some(U256::from(text.len())),
        DynSolValue::Array(items) => Some(U256::from(items.len())),
        word => word.as_word().map(Into::into),
    }
}

fn set(part: &mut DynSolValue, new: U256) {
    let length = |most: usize| new.saturating_to::<usize>().min(most);
    match part {
        DynSolValue::Uint(number, bits) => *number = new & (U256::MAX >> (256 - *bits)),
        DynSolValue::Bool(truth) => *truth = new.bit(0),
        DynSolValue::Int(_, bits) => *part = signed(new, *bits),
        DynSolValue::Address(address) => *address = Address::from_word(new.into()),
        DynSolValue::FixedBytes(word, size) => {
            *word = B256::right_padding_from(&B256::from(new)[..*size]);
        }
        DynSolValue::Bytes(bytes) => bytes.resize(length(4 * LONGEST_BYTES), 1),
        DynSolValue::String(text) => *text = "a".repeat(length(4 * LONGEST_BYTES)),
        DynSolValue::Array(items) => {
            let repeated = items.iter().cycle().take(length(4 * LONGEST_ARRAY));
            *items = repeated.cloned().collect();
        }
        _ => {}
    }
}
