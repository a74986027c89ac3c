//! Makes the moves that show a difference few and plain.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, I256, U256};
use prisma_fuzz::remove_runs;

use super::moves::Move;
use super::play::{Stop, play};
use super::values::visit;
use crate::Error;
use crate::measure::{Run, Saved};

/// How many moves all attempts may make together.
const BUDGET: usize = 20_000;

/// Moves whose last shows a difference.
pub struct Finding<'a> {
    pub moves: Vec<Move<'a>>,
    /// For each move: where the contract is before it, and whether it succeeds in the first variant.
    pub course: Vec<(Option<Address>, bool)>,
    pub error: Error,
}

pub struct Shrinker<'a, 'r> {
    run: &'r mut Run<'a>,
    start: &'r Saved,
    budget: usize,
}

impl<'a, 'r> Shrinker<'a, 'r> {
    pub fn new(run: &'r mut Run<'a>, start: &'r Saved) -> Self {
        Self {
            run,
            start,
            budget: BUDGET,
        }
    }

    /// `None` if the moves show no difference.
    pub fn shrink(mut self, moves: Vec<Move<'a>>) -> Option<Finding<'a>> {
        let mut best = self.replay(moves)?;
        self.drop_moves(&mut best);
        let mut index = 0;
        while index < best.moves.len() {
            self.simplify(&mut best, index);
            index += 1;
        }
        self.drop_moves(&mut best);
        Some(best)
    }

    fn replay(&mut self, moves: Vec<Move<'a>>) -> Option<Finding<'a>> {
        self.run.restore(self.start);
        let (mut made, mut course) = (Vec::new(), Vec::new());
        for step in moves {
            self.budget = self.budget.saturating_sub(1);
            let contract = self.run.contract;
            let (succeeded, error) = match play(self.run, &step) {
                Ok(effect) => {
                    self.budget = self.budget.saturating_sub(effect.work as usize / 100_000);
                    (effect.succeeded, None)
                }
                Err(Stop::Difference { error, succeeded }) => (succeeded, Some(error)),
                Err(Stop::Impossible) => continue,
                Err(Stop::OutOfGas) => return None,
            };
            made.push(step);
            course.push((contract, succeeded));
            if let Some(error) = error {
                return Some(Finding {
                    moves: made,
                    course,
                    error,
                });
            }
        }
        None
    }

    /// Keeps a change if the moves still show a difference.
    fn attempt(&mut self, best: &mut Finding<'a>, change: impl FnOnce(&mut Vec<Move<'a>>)) -> bool {
        let mut moves = best.moves.clone();
        change(&mut moves);
        let found = (self.budget > 0).then(|| self.replay(moves)).flatten();
        found.map(|found| *best = found).is_some()
    }

    fn drop_moves(&mut self, best: &mut Finding<'a>) {
        // Most reverted moves and views matter to nothing.
        let mut needed: Vec<bool> = (best.moves.iter().zip(&best.course))
            .map(|(step, (_, succeeded))| *succeeded && !step.is_view())
            .collect();
        needed.pop();
        let mut needed = needed.into_iter();
        self.attempt(best, |moves| {
            moves.retain(|_| needed.next().unwrap_or(true))
        });
        remove_runs(best.moves.len(), |run| {
            self.attempt(best, |moves| drop(moves.drain(run)));
            best.moves.len()
        });
    }

    fn simplify(&mut self, best: &mut Finding<'a>, index: usize) {
        let abi = &self.run.lanes[0].variant.contract.abi;
        if let Some(call) = best.moves[index].call().and_then(|call| call.decoded(abi)) {
            self.attempt(best, |moves| moves[index] = Move::Call(call));
        }
        for part in 0.. {
            let Some(mut high) =
                (best.moves.get(index)).and_then(|it| resize(&mut it.clone(), part, None))
            else {
                return;
            };
            // The smallest size that still shows a difference is likely the boundary at fault.
            let mut low = U256::ZERO;
            let mut guesses = [U256::ZERO, U256::ONE, high.saturating_sub(U256::ONE)].into_iter();
            while low < high && self.budget > 0 && index < best.moves.len() {
                let size = guesses.next().unwrap_or(low + (high - low) / U256::from(2));
                if !(low..high).contains(&size) {
                    continue;
                }
                let change =
                    |moves: &mut Vec<Move>| _ = resize(&mut moves[index], part, Some(size));
                match self.attempt(best, change) {
                    true => high = size,
                    false => low = size + U256::ONE,
                }
            }
        }
    }
}

/// Gives the size of a move's nth part, and sets it. The size of a list is its length.
fn resize(step: &mut Move, part: usize, size: Option<U256>) -> Option<U256> {
    let call = match (step, part) {
        (Move::Wait { seconds: count, .. }, 0) | (Move::Wait { blocks: count, .. }, 1) => {
            let old = U256::from(*count);
            *count = size.unwrap_or(old).to();
            return Some(old);
        }
        (Move::Wait { .. }, _) => return None,
        (Move::Call(call), _) => call,
    };
    let mut wei = DynSolValue::Uint(call.value, 256);
    let (mut count, mut old) = (0, None);
    for value in call.args.iter_mut().chain([&mut wei]) {
        visit(value, &mut |value| {
            if count == part {
                old = Some(resize_value(value, size));
            }
            count += 1;
        });
    }
    call.value = wei.as_uint().map_or(call.value, |(wei, _)| wei);
    old
}

fn resize_value(value: &mut DynSolValue, size: Option<U256>) -> U256 {
    let length = size.map_or(usize::MAX, |size| size.saturating_to());
    match value {
        DynSolValue::Uint(number, _) => std::mem::replace(number, size.unwrap_or(*number)),
        DynSolValue::Int(number, _) => {
            let (sign, old) = number.into_sign_and_abs();
            (*number, _) = I256::overflowing_from_sign_and_abs(sign, size.unwrap_or(old));
            old
        }
        DynSolValue::FixedBytes(word, _) => {
            *word = size.map_or(*word, |_| B256::ZERO);
            U256::from(!word.is_zero())
        }
        DynSolValue::Bytes(bytes) => {
            bytes.truncate(length);
            U256::from(bytes.len())
        }
        DynSolValue::String(text) => {
            *text = text.chars().take(length).collect();
            U256::from(text.chars().count())
        }
        DynSolValue::Array(items) => {
            items.truncate(length);
            U256::from(items.len())
        }
        _ => U256::ZERO,
    }
}
