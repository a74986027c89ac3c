//! Finds, for each field and local, a number that no unsigned integer in it ever exceeds.
//!
//! A board of `u8`s that only ever gets 0 to 3 then takes two bits for each cell. The analysis
//! looks at every assignment in the program, and not at their order.

mod formula;

use crate::ir::{FieldId, FunctionId, Machine, Root, Type, Value, ones};
use alloy_primitives::U256;
use formula::Formula;
use std::collections::VecDeque;

/// An assignment that raises a limit more often than this is taken to do so for ever.
const MOST_RISES: usize = 6;

/// The bounds of all variables: the fields, the constants, then each function's result and locals.
pub struct Bounds {
    bounds: Vec<U256>,
    first_constant: usize,
    results: Vec<usize>,
}

impl Bounds {
    /// Every length is below 2 to the power of `length_bits`.
    pub fn of(machine: &Machine, length_bits: usize) -> Bounds {
        let program = &machine.program;
        let mut bounds = vec![U256::ZERO; program.fields.len()];
        bounds.extend(program.constants.iter().map(|each| largest(&each.value)));
        let mut results = Vec::new();
        for function in &program.functions {
            results.push(bounds.len());
            bounds.resize(bounds.len() + 1 + function.locals.len(), U256::ZERO);
        }
        let entries = program.entries.iter().chain(&program.init);
        for entry in entries.chain(machine.probes()) {
            let first = results[entry.function.0] + 1;
            bounds[first..][..program.function(entry.function).parameters].fill(U256::MAX);
        }
        let mut found = Bounds {
            bounds,
            first_constant: program.fields.len(),
            results,
        };
        found.solve(&formula::assignments(program, &found, length_bits));
        found
    }

    pub fn field(&self, field: FieldId) -> U256 {
        self.bounds[field.0]
    }

    /// The largest word that a part of type `ty` in `root` can be.
    pub fn word(&self, function: FunctionId, root: Root, ty: &Type) -> U256 {
        if ty.is_unsigned() {
            self.bounds[self.variable(function, root)].min(type_limit(ty))
        } else {
            type_limit(ty)
        }
    }

    fn result(&self, function: FunctionId) -> usize {
        self.results[function.0]
    }

    fn variable(&self, function: FunctionId, root: Root) -> usize {
        match root {
            Root::Field(field) => field.0,
            Root::Constant(constant) => self.first_constant + constant.0,
            Root::Local(local) => self.results[function.0] + 1 + local.0,
        }
    }

    fn solve(&mut self, assignments: &[(usize, Formula)]) {
        let mut readers = vec![Vec::new(); self.bounds.len()];
        for (index, (_, formula)) in assignments.iter().enumerate() {
            formula.evaluate(&mut |variable| {
                readers[variable].push(index);
                U256::ZERO
            });
        }
        let mut rises = vec![0; assignments.len()];
        let mut queued = vec![true; assignments.len()];
        let mut queue: VecDeque<usize> = (0..assignments.len()).collect();
        while let Some(index) = queue.pop_front() {
            queued[index] = false;
            let (variable, ref formula) = assignments[index];
            let limit = formula.evaluate(&mut |variable| self.bounds[variable]);
            if limit > self.bounds[variable] {
                rises[index] += 1;
                self.bounds[variable] = if rises[index] > MOST_RISES {
                    formula.evaluate(&mut |_| U256::MAX)
                } else {
                    limit
                };
                let waiting = readers[variable].iter().copied();
                queue.extend(waiting.filter(|&each| !std::mem::replace(&mut queued[each], true)));
            }
        }
    }
}

/// The largest word that a value of this type can be.
pub fn type_limit(ty: &Type) -> U256 {
    match ty {
        Type::Bool => U256::ONE,
        Type::Int(int) if !int.signed => int.max(),
        Type::Address => ones(160),
        Type::FixedBytes(_) => U256::MAX << ty.padding(),
        Type::Enum(def) => U256::from(def.variants.len() - 1),
        _ => U256::MAX,
    }
}

/// A limit for the unsigned integers in a constant.
pub fn largest(value: &Value) -> U256 {
    match value {
        Value::Word(word) => *word,
        Value::Bytes(_) => U256::MAX,
        Value::List(parts) => parts.iter().map(largest).max().unwrap_or_default(),
    }
}
