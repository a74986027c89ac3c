//! Interprocedural copy propagation: where a function always gives one of its arguments back, its
//! callers use the argument. So what a `&mut` parameter leaves as it is, such as the address and
//! the length of a slice, need not be returned.

use super::calls::Calls;
use crate::graph::{ENTRY, Exit, Flow, Function, FunctionId, Module, Op, Replacements, Value};

/// What is known of a value. Loops and recursion are assumed to change nothing until they do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Unseen,
    Parameter(usize),
    Other,
}

impl Origin {
    /// Tells whether that changes it.
    fn meet(&mut self, other: Origin) -> bool {
        let old = *self;
        *self = match (old, other) {
            (Origin::Unseen, one) | (one, Origin::Unseen) => one,
            _ if old == other => old,
            _ => Origin::Other,
        };
        *self != old
    }
}

pub fn forward_arguments(module: &mut Module) {
    let calls = Calls::of(module);
    let mut results = vec![Vec::new(); module.functions.len()];
    let same_component = |a: &FunctionId, b: &FunctionId| {
        calls.summaries[*a].component == calls.summaries[*b].component
    };
    for component in calls.top_down.chunk_by(same_component).rev() {
        loop {
            let mut changed = false;
            for &id in component {
                let found = origins_of_results(&module.functions[id], &results);
                changed |= std::mem::replace(&mut results[id], found) != results[id];
            }
            if !changed || !calls.summaries[component[0]].recursive {
                break;
            }
        }
    }
    for &id in &calls.top_down {
        let (function, mut replacements) = (&mut module.functions[id], Replacements::default());
        for call in function.instructions() {
            let Op::Call(callee) = call.op else { continue };
            for (&result, origin) in call.results.iter().zip(&results[callee]) {
                if let Origin::Parameter(index) = *origin {
                    replacements.insert(result, call.operands[index]);
                    module.applied.insert("argument returned");
                }
            }
        }
        function.substitute(&replacements);
    }
}

/// `known` has the same for each function, as far as it has been seen to return.
fn origins_of_results(function: &Function, known: &[Vec<Origin>]) -> Vec<Origin> {
    let (mut origins, mut results) = (vec![Origin::Unseen; function.limits.len()], Vec::new());
    let gives_words = |exit: &Exit| matches!(exit, Exit::Return(values) if !values.is_empty());
    for (index, &parameter) in function.blocks[ENTRY].parameters.iter().enumerate() {
        origins[parameter] = Origin::Parameter(index);
    }
    let of =
        |origins: &[Origin], value: Value| value.temp().map_or(Origin::Other, |it| origins[it.0]);
    let order = Flow::reverse_postorder(function);
    let mut changed = function.blocks.iter().any(|block| gives_words(&block.exit));
    while std::mem::take(&mut changed) {
        for block in order.iter().map(|&id| &function.blocks[id]) {
            for each in &block.instructions {
                for (position, &result) in each.results.iter().enumerate() {
                    let given = match each.op {
                        Op::Call(callee) => {
                            *known[callee.0].get(position).unwrap_or(&Origin::Unseen)
                        }
                        _ => Origin::Other,
                    };
                    origins[result] = match given {
                        Origin::Parameter(index) => of(&origins, each.operands[index]),
                        same => same,
                    };
                }
            }
            match &block.exit {
                Exit::Jump(target, arguments) => {
                    for (&parameter, &argument) in
                        function.blocks[*target].parameters.iter().zip(arguments)
                    {
                        let origin = of(&origins, argument);
                        changed |= origins[parameter].meet(origin);
                    }
                }
                Exit::Return(values) => {
                    results.resize(values.len(), Origin::Unseen);
                    for (result, &value) in results.iter_mut().zip(values) {
                        result.meet(of(&origins, value));
                    }
                }
                _ => {}
            }
        }
    }
    results
}
