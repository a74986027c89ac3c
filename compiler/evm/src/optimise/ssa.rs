//! Pruned SSA construction: replaces variables by temporaries and block parameters.

use super::branches;
use crate::graph::{
    BlockId, Exit, Flow, Function, Op, Replacements, Scopes, Temp, Value, numbered,
};

pub fn construct(function: &mut Function) {
    branches::normalise(function);
    if !function
        .instructions()
        .any(|each| matches!(each.op, Op::Get(_) | Op::Set(_)))
    {
        return;
    }
    let flow = Flow::of(function);
    let live = live_at_joins(function, &flow);
    let mut current = vec![Value::ZERO; function.limits.len()];
    let mut overwritten: Vec<(Temp, Value)> = Vec::new();
    let (mut scopes, mut replacements) = (Scopes::default(), Replacements::default());
    for &id in &flow.order {
        let keep = scopes.enter(&flow, id, overwritten.len());
        for (variable, value) in overwritten.drain(keep..).rev() {
            current[variable] = value;
        }
        for &variable in &live[id] {
            let parameter = function.temp(function.limits[variable]);
            function.blocks[id].parameters.push(parameter);
            overwritten.push((variable, current[variable]));
            current[variable] = Value::Temp(parameter);
        }
        let block = &mut function.blocks[id];
        block.instructions.retain(|instruction| {
            match instruction.op {
                Op::Get(variable) => replacements.insert(instruction.results[0], current[variable]),
                Op::Set(variable) => {
                    overwritten.push((variable, current[variable]));
                    current[variable] = instruction.operands[0];
                }
                _ => return true,
            }
            false
        });
        if let Exit::Jump(target, arguments) = &mut block.exit {
            arguments.extend(live[*target].iter().map(|&variable| current[variable]));
        }
    }
    function.substitute(&replacements);
}

/// For each block with several predecessors, the variables that may be read before they are set.
fn live_at_joins(function: &Function, flow: &Flow) -> Vec<Vec<Temp>> {
    let count = function.limits.len();
    let mut setters: Vec<Vec<BlockId>> = vec![Vec::new(); count];
    let mut readers: Vec<Vec<BlockId>> = vec![Vec::new(); count];
    for (id, block) in numbered(&function.blocks) {
        for instruction in &block.instructions {
            match instruction.op {
                Op::Set(variable) => setters[variable].push(id),
                Op::Get(variable) if setters[variable].last() != Some(&id) => {
                    readers[variable].push(id);
                }
                _ => {}
            }
        }
    }
    let mut live = vec![Vec::new(); function.blocks.len()];
    let mut seen = vec![None; function.blocks.len()];
    for (variable, mut pending) in numbered::<Temp, _>(readers) {
        while let Some(block) = pending.pop() {
            if seen[block].replace(variable) == Some(variable) {
                continue;
            }
            let predecessors = &flow.predecessors[block];
            if predecessors.len() > 1 {
                live[block].push(variable);
            }
            let passes_it_on = |from: &&BlockId| setters[variable].binary_search(from).is_err();
            pending.extend(predecessors.iter().filter(passes_it_on));
        }
    }
    live
}
