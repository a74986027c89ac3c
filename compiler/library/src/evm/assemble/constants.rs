//! The cheapest way to push each constant.

use super::Item;
use crate::Fork;
use crate::evm::graph::Symbol;
use crate::evm::opcode::Opcode;
use crate::ir::ones;
use alloy_primitives::U256;
use prisma_fork::Costs;

#[derive(Clone, Copy)]
enum Recipe {
    Plain(U256),
    Inverted(U256),
    Shifted(U256, usize),
    InvertedShifted(U256, usize),
    /// All ones, shifted right.
    Mask(usize),
}

/// In gas, with bytes at [`Costs::gas_per_byte`].
pub fn push_cost(word: U256, costs: Costs) -> usize {
    Recipe::best(word, costs).cost(costs)
}

pub fn push_size(word: U256, costs: Costs) -> usize {
    Recipe::best(word, costs).size().0
}

/// Resolves heap addresses, and replaces each constant by its cheapest code.
pub fn expand(items: &mut Vec<Item>, heap: usize, fork: Fork) {
    let mut previous = None;
    for item in std::mem::take(items) {
        let word = match item {
            Item::Push(word) => Some(word),
            Item::Symbol(Symbol::Heap, offset) => Some(U256::from(heap + offset)),
            _ => None,
        };
        match word {
            Some(word) if previous == Some(word) && (fork < Fork::Shanghai || !word.is_zero()) => {
                items.push(Item::Dup(1));
            }
            Some(word) => Recipe::best(word, fork.costs()).write(items),
            None => items.push(item),
        }
        previous = word;
    }
}

impl Recipe {
    fn best(word: U256, costs: Costs) -> Recipe {
        if word.bit_len() <= 32 {
            return Recipe::Plain(word);
        }
        let (zeros, set) = (word.trailing_zeros(), word.trailing_ones());
        let recipes = [
            Some(Recipe::Plain(word)),
            Some(Recipe::Inverted(!word)),
            Some(Recipe::Shifted(word >> zeros, zeros)),
            Some(Recipe::InvertedShifted(!word >> set, set)),
            (word == ones(set)).then_some(Recipe::Mask(256 - set)),
        ];
        let cheapest = recipes
            .into_iter()
            .flatten()
            .min_by_key(|recipe| recipe.cost(costs));
        cheapest.unwrap_or(Recipe::Plain(word))
    }

    /// In bytes and in instructions.
    fn size(self) -> (usize, usize) {
        match self {
            Recipe::Plain(word) => (1 + word.byte_len(), 1),
            Recipe::Inverted(word) => (2 + word.byte_len(), 2),
            Recipe::Shifted(word, _) => (4 + word.byte_len(), 3),
            Recipe::InvertedShifted(word, _) => (5 + word.byte_len(), 4),
            Recipe::Mask(_) => (5, 4),
        }
    }

    fn cost(self, costs: Costs) -> usize {
        let (bytes, instructions) = self.size();
        costs.gas_per_byte() * bytes + 3 * instructions
    }

    fn write(self, items: &mut Vec<Item>) {
        let [not, shl, shr] = [Opcode::Not, Opcode::Shl, Opcode::Shr].map(Item::Op);
        match self {
            Recipe::Plain(word) => items.push(Item::Push(word)),
            Recipe::Inverted(word) => items.extend([Item::Push(word), not]),
            Recipe::Shifted(word, by) => items.extend([Item::Push(word), Item::number(by), shl]),
            Recipe::InvertedShifted(word, by) => {
                items.extend([Item::Push(word), Item::number(by), shl, not]);
            }
            Recipe::Mask(by) => items.extend([Item::number(0), not, Item::number(by), shr]),
        }
    }
}
