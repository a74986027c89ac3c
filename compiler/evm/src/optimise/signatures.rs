//! Interprocedural range propagation and dead argument elimination: fits each function's parameters
//! and results to its callers.

use super::branches::flagged;
use super::calls::Calls;
use crate::graph::{ENTRY, Exit, Function, FunctionId, Module, Op, Replacements, Value};
use alloy_primitives::U256;

/// For each parameter of each function: its value if all calls agree on it, and its limit.
pub struct Arguments(Vec<Vec<(Option<Value>, U256)>>);

impl Arguments {
    pub fn new(module: &Module) -> Arguments {
        Arguments(vec![Vec::new(); module.functions.len()])
    }

    /// Notes a call's arguments, each with its limit.
    pub fn record(&mut self, callee: FunctionId, given: impl Iterator<Item = (Value, U256)>) {
        let known = &mut self.0[callee];
        for (index, (value, limit)) in given.enumerate() {
            let fixed = Some(value).filter(|value| value.temp().is_none());
            match known.get_mut(index) {
                Some(so_far) => {
                    *so_far = (fixed.filter(|_| so_far.0 == fixed), limit.max(so_far.1))
                }
                None => known.push((fixed, limit)),
            }
        }
    }

    /// Tells a function about its arguments, once all its calls have been recorded.
    pub fn apply(&self, id: FunctionId, function: &mut Function) {
        let mut replacements = Replacements::default();
        for (&parameter, (fixed, limit)) in
            function.blocks[ENTRY].parameters.iter().zip(&self.0[id])
        {
            function.limits[parameter] = function.limits[parameter].min(*limit);
            if let Some(value) = fixed {
                replacements.insert(parameter, *value);
            }
        }
        if self.0[id].iter().any(|(fixed, _)| fixed.is_some()) {
            function.substitute(&replacements);
        }
    }
}

/// Removes the parameters that a function ignores, and the results that all its callers do.
pub fn trim(module: &mut Module, calls: &Calls) {
    let mut parameters = vec![Vec::new(); module.functions.len()];
    let mut results: Vec<Vec<bool>> = parameters.clone();
    for &id in &calls.top_down {
        let function = &module.functions[id];
        let uses = function.use_counts();
        let given = &function.blocks[ENTRY].parameters;
        parameters[id] = given.iter().map(|&temp| uses[temp] > 0).collect();
        for instruction in function.instructions() {
            if let Op::Call(callee) = instruction.op {
                results[callee].resize(instruction.results.len(), false);
                for (wanted, &result) in results[callee].iter_mut().zip(&instruction.results) {
                    *wanted |= uses[result] > 0;
                }
            }
        }
    }
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        function.blocks[ENTRY]
            .parameters
            .retain_mut(flagged(&parameters[id]));
        for block in &mut function.blocks {
            for instruction in &mut block.instructions {
                if let Op::Call(callee) = instruction.op {
                    instruction.operands.retain(flagged(&parameters[callee]));
                    instruction.results.retain(flagged(&results[callee]));
                }
            }
            if let Exit::Return(values) = &mut block.exit {
                values.retain_mut(flagged(&results[id]));
            }
        }
    }
}
