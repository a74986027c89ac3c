//! Moves a call onto a boundary that its own execution has tested.

use std::collections::BTreeMap;

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, U256};

use super::moves::{Call, Move};
use super::values::{LONGEST_ARRAY, LONGEST_BYTES, Values, signed, visit};
use crate::measure::Run;

/// Something about a call that can be changed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    /// The nth part of its arguments.
    Part(usize),
    Sender,
    Value,
    Time,
    Block,
}

/// How often an input of a function has been given a number.
pub type Tries<'a> = BTreeMap<(&'a str, Input, U256), u32>;

/// The call with one input on or beside what it was compared with, or a wait before it that does
/// the same for the clock.
pub fn steer<'a>(
    mut call: Call<'a>,
    run: &mut Run,
    values: &mut Values,
    tries: &mut Tries<'a>,
) -> Option<(Option<Move<'a>>, Call<'a>)> {
    let request = call.request(run.contract)?;
    let index = values.below(run.lanes.len());
    let lane = &mut run.lanes[index];
    let pairs = lane.chain.comparisons(&request.message_for(lane.variant));
    let (time, block) = (lane.chain.time(), lane.chain.block_number() + U256::ONE);
    let mut inputs = vec![(Input::Time, time), (Input::Block, block)];
    inputs.push((Input::Sender, call.from.into_word().into()));
    inputs.extend((!call.value.is_zero()).then_some((Input::Value, call.value)));
    each_part(&mut call, |index, part| {
        inputs.extend(number(part).map(|number| (Input::Part(index), number)));
    });

    let sides: Vec<_> = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    let mut aims = Vec::new();
    for &(input, old) in &inputs {
        let direct = sides.iter().filter(|[own, _]| *own == old);
        let mut others: Vec<_> = direct.map(|[_, other]| *other).collect();
        // It may also be one term of a sum or of a difference.
        let [own, other] = values.pick(&sides)?;
        others.push(old.wrapping_add(*other).wrapping_sub(*own));
        for other in others {
            let new = match input {
                Input::Sender => other,
                _ => values.around(other),
            };
            let is_possible = match input {
                Input::Time | Input::Block => (old..old + U256::from(u32::MAX)).contains(&new),
                // Nobody has the key to address zero, or to one near it.
                Input::Sender => (64..=160).contains(&new.bit_len()),
                Input::Part(_) | Input::Value => true,
            };
            if new != old && is_possible {
                aims.push((input, old, new));
            }
        }
    }
    // Most comparisons are the decoder's, and the same in every call.
    let name = call.entry.name();
    let drawn = (0..=values.below(6)).filter_map(|_| values.pick(&aims).copied());
    let (input, old, new) = drawn.min_by_key(|(input, _, new)| tries.get(&(name, *input, *new)))?;
    *tries.entry((name, input, new)).or_default() += 1;

    let span = new.saturating_sub(old).saturating_to();
    let wait = match input {
        Input::Time => Some(Move::Wait {
            seconds: span,
            blocks: 0,
        }),
        Input::Block => Some(Move::Wait {
            seconds: 0,
            blocks: span,
        }),
        Input::Sender => {
            call.from = Address::from_word(new.into());
            None
        }
        Input::Value => {
            call.value = new;
            None
        }
        Input::Part(chosen) => {
            each_part(&mut call, |index, part| {
                if index == chosen {
                    set(part, new);
                }
            });
            None
        }
    };
    Some((wait, call))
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
        DynSolValue::Bool(_) => None,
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
