//! Delta debugging of a sequence whose last move shows a fault, and bisection of its values.

use crate::visit;
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, I256, U256};

/// How many moves all attempts may make together.
const BUDGET: usize = 20_000;

/// A move, as far as shrinking sees it.
pub trait Move: Clone {
    /// All that can be made smaller in it: amounts, waits and arguments.
    fn values(&self) -> Vec<DynSolValue>;
    /// Puts in other values of the same types.
    fn set_values(&mut self, values: Vec<DynSolValue>);
}

/// Tells which sequences show a fault.
pub trait Oracle {
    type Move: Move;
    /// A fault, with the moves up to the one that shows it.
    type Finding: AsRef<[Self::Move]>;

    /// Makes the moves from the start. Also gives the work, counted in ordinary moves.
    fn replay(&mut self, moves: Vec<Self::Move>) -> (Option<Self::Finding>, usize);
    /// Forms of a move that are simpler in other ways than by their values.
    fn simpler(&self, step: &Self::Move) -> Vec<Self::Move>;
}

/// Makes the moves of a finding few and plain.
pub fn shrink<O: Oracle>(oracle: &mut O, best: O::Finding) -> O::Finding {
    let mut shrinker = Shrinker {
        oracle,
        best,
        budget: BUDGET,
        has_changed: true,
    };
    while std::mem::take(&mut shrinker.has_changed) {
        shrinker.remove_runs();
        for index in 0..shrinker.length() {
            shrinker.simplify(index);
            shrinker.bisect(index);
        }
    }
    shrinker.best
}

struct Shrinker<'o, O: Oracle> {
    oracle: &'o mut O,
    best: O::Finding,
    budget: usize,
    has_changed: bool,
}

impl<O: Oracle> Shrinker<'_, O> {
    fn length(&self) -> usize {
        self.best.as_ref().len()
    }

    /// The move at an index, while there is one and the budget lasts.
    fn get(&self, index: usize) -> Option<&O::Move> {
        self.best.as_ref().get(index).filter(|_| self.budget > 0)
    }

    /// Keeps a change if the moves still show a fault.
    fn attempt(&mut self, change: impl FnOnce(&mut Vec<O::Move>)) -> bool {
        if self.budget == 0 {
            return false;
        }
        let mut moves = self.best.as_ref().to_vec();
        change(&mut moves);
        let (found, work) = self.oracle.replay(moves);
        self.budget = self.budget.saturating_sub(work.max(1));
        self.has_changed |= found.is_some();
        found.map(|found| self.best = found).is_some()
    }

    /// Tries without ever shorter runs of moves, but never without the last move.
    fn remove_runs(&mut self) {
        let mut width = self.length().next_power_of_two() / 2;
        while width > 0 {
            let mut end = self.length() - 1;
            while end > 0 {
                let start = end.saturating_sub(width);
                self.attempt(|moves| drop(moves.drain(start..end)));
                end = start.min(self.length() - 1);
            }
            width /= 2;
        }
        // Turns of two parties can only go in pairs, which may start at any move.
        for start in (0..self.length()).rev() {
            if start + 2 < self.length() {
                self.attempt(|moves| drop(moves.drain(start..start + 2)));
            }
        }
    }

    fn simplify(&mut self, index: usize) {
        while let Some(step) = self.get(index) {
            let mut forms = self.oracle.simpler(step).into_iter();
            if !forms.any(|form| self.attempt(|moves| moves[index] = form)) {
                return;
            }
        }
    }

    /// The smallest size that still shows a fault is likely the boundary at fault.
    fn bisect(&mut self, index: usize) {
        for part in 0.. {
            let Some(mut high) =
                (self.get(index)).and_then(|it| resize(&mut it.clone(), part, None))
            else {
                return;
            };
            let mut low = U256::ZERO;
            let mut guesses = [U256::ZERO, U256::ONE, high.saturating_sub(U256::ONE)].into_iter();
            while low < high && self.get(index).is_some() {
                let size = guesses.next().unwrap_or(low + (high - low) / U256::from(2));
                if !(low..high).contains(&size) {
                    continue;
                }
                match self.attempt(|moves| _ = resize(&mut moves[index], part, Some(size))) {
                    true => high = size,
                    false => low = size + U256::ONE,
                }
            }
        }
    }
}

/// Gives the size of a move's nth part, and sets it. The size of a list is its length.
fn resize(step: &mut impl Move, part: usize, size: Option<U256>) -> Option<U256> {
    let (mut values, mut count, mut old) = (step.values(), 0, None);
    for value in &mut values {
        visit(value, &mut |value| {
            if count == part {
                old = Some(resize_value(value, size));
            }
            count += 1;
        });
    }
    step.set_values(values);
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
