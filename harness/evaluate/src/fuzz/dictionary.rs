//! The fuzzing dictionary: the numbers that a study's code may compare with.

use std::collections::BTreeSet;

use alloy_primitives::U256;
use prisma_fuzz::{Dictionary, words};
use revm::bytecode::opcode::{JUMP, JUMPI, PUSH1, PUSH32};

use super::moves::Move;
use crate::build::Variant;
use crate::lexer::tokens;
use crate::study::amount::{self, Measure};

pub fn of(variants: &[Variant], scenarios: &[Vec<Move>]) -> Dictionary {
    Dictionary {
        stated: stated(variants, scenarios).into_iter().collect(),
        coded: coded(variants).into_iter().collect(),
        recent: Vec::new(),
    }
}

/// In the scenarios and in the sources, with any unit applied.
fn stated(variants: &[Variant], scenarios: &[Vec<Move>]) -> BTreeSet<U256> {
    let mut numbers = BTreeSet::new();
    for step in scenarios.iter().flatten() {
        match step {
            Move::Wait { seconds, blocks } => numbers.extend([*seconds, *blocks].map(U256::from)),
            Move::Call(call) => numbers.extend(words(&call.args).into_iter().chain([call.value])),
        }
    }
    for variant in variants {
        let tokens: Vec<_> = tokens(&variant.source.text).map(|it| it.text).collect();
        for pair in tokens.windows(2) {
            // Rust has `0..10` and `10u64`.
            let literals = pair[0]
                .split("..")
                .filter_map(|it| it.split(['u', 'i']).next());
            for literal in literals.filter(|it| it.starts_with(|c: char| c.is_ascii_digit())) {
                let parsed = amount::parse(&format!("{literal} {}", pair[1]), Measure::Any)
                    .or_else(|_| amount::parse(literal, Measure::Any));
                numbers.extend(parsed.map(|number| number.magnitude()));
            }
        }
    }
    numbers
}

/// In the bytecode, where the compilers have folded constants and inlined imports.
fn coded(variants: &[Variant]) -> BTreeSet<U256> {
    let mut numbers = BTreeSet::new();
    for variant in variants {
        let mut code = &variant.contract.creation[..];
        while let [opcode, rest @ ..] = code {
            let width = match opcode {
                &(PUSH1..=PUSH32) => usize::from(opcode - PUSH1 + 1).min(rest.len()),
                _ => 0,
            };
            let operand;
            (operand, code) = rest.split_at(width);
            if width > 0 && !matches!(code.first(), Some(&(JUMP | JUMPI))) {
                numbers.insert(U256::from_be_slice(operand));
            }
        }
    }
    numbers
}
