//! Constant materialisation: the cheapest way to push each constant.

use super::Item::{self, Op, Push};
use super::{Items, size};
use crate::graph::Symbol;
use crate::opcode::Opcode::{Add, Div, Not, Shl, Shr, Sub};
use alloy_primitives::U256;
use prisma_fork::{Costs, Fork};
use prisma_ir::ones;
use smallvec::{SmallVec, smallvec};

/// Code that leaves one word.
type Recipe = SmallVec<[Item; 7]>;

/// In gas, over a contract's life.
pub fn push_cost(word: U256, costs: Costs) -> usize {
    cost(&cheapest(word, costs), costs)
}

pub fn push_size(word: U256, costs: Costs) -> usize {
    size(&cheapest(word, costs))
}

pub fn push_gas(word: U256, costs: Costs) -> usize {
    gas(&cheapest(word, costs))
}

/// Resolves heap addresses, and replaces each constant by its cheapest code.
pub fn expand(items: &mut Items, heap: usize, fork: Fork, costs: Costs) {
    let mut previous = None;
    for (item, origin) in std::mem::take(items).with_origins() {
        let word = match item {
            Push(word) => Some(word),
            Item::Symbol(Symbol::Heap, offset) => Some(U256::from(heap + offset)),
            _ => None,
        };
        match word {
            Some(word) if previous == Some(word) && (fork < Fork::Shanghai || !word.is_zero()) => {
                items.extend([Item::Dup(1)], origin);
            }
            Some(word) => items.extend(cheapest(word, costs), origin),
            None => items.extend([item], origin),
        }
        previous = word;
    }
}

fn cost(recipe: &[Item], costs: Costs) -> usize {
    costs.deployed_byte() * size(recipe) + costs.calls * gas(recipe)
}

fn gas(recipe: &[Item]) -> usize {
    3 * recipe.len() + 2 * usize::from(recipe.contains(&Op(Div)))
}

fn cheapest(word: U256, costs: Costs) -> Recipe {
    let mut best: Recipe = smallvec![Push(word)];
    if word.bit_len() <= 32 {
        return best;
    }
    for (word, last) in [(word, &[][..]), (!word, &[Op(Not)])] {
        recipes(word, |recipe| {
            if cost(recipe, costs) + cost(last, costs) < cost(&best, costs) {
                best = recipe.iter().chain(last).copied().collect();
            }
        });
    }
    best
}

/// Each leaves out a run of equal bits, or the repeats of a pattern.
fn recipes(word: U256, mut offer: impl FnMut(&[Item])) {
    let (number, zeros) = (Item::number, word.trailing_zeros());
    offer(&[Push(word)]);
    offer(&[Push(word >> zeros), number(zeros), Op(Shl)]);
    offer(&[Push(!word >> zeros), Op(Not), number(zeros), Op(Shl)]);
    if word == ones(word.bit_len()) {
        offer(&[number(0), Op(Not), number(word.leading_zeros()), Op(Shr)]);
    }
    if word.bit_len() > 128 && U256::MAX / (U256::MAX / word) == word {
        offer(&[Push(U256::MAX / word), number(0), Op(Not), Op(Div)]);
    }
    let end = end_of_longest_run(word);
    let is_ones = word.bit(end - 1);
    let high = (word >> end) + U256::from(is_ones);
    let (low, join) = match is_ones {
        true => ((high << end).wrapping_sub(word), Sub),
        false => (word & ones(end), Add),
    };
    offer(&[Push(low), Push(high), number(end), Op(Shl), Op(join)]);
}

/// The bit after the longest run of equal ones, other than the topmost.
fn end_of_longest_run(word: U256) -> usize {
    // A bit is set here if the next one in the word differs.
    let mut changes = (word ^ (word >> 1_usize)) & ones(255);
    let (mut end, mut longest) = (0, (0, 1));
    while !changes.is_zero() {
        let length = changes.trailing_zeros() + 1;
        (changes, end) = (changes >> length, end + length);
        longest = longest.max((length, end));
    }
    longest.1
}
