//! Redundant call elimination: drops a call that repeats an earlier one, if it only loads from
//! storage that is unchanged since.

use super::calls::Calls;
use crate::graph::{BlockId, Flow, Function, Instruction, Module, Op, Replacements, Value};

/// Older calls are forgotten, which keeps the pass linear.
const MAX_KNOWN: usize = 4;

pub fn drop_repeats(module: &mut Module) {
    let calls = Calls::of(module);
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        let loaders = function
            .callees()
            .filter(|&it| calls.only_loads(Op::Call(it)));
        if loaders.count() > 1 && drop_in(function, &calls) {
            module.applied.insert("repeated call");
        }
    }
}

fn drop_in(function: &mut Function, calls: &Calls) -> bool {
    let (flow, mut replacements) = (Flow::of(function), Replacements::default());
    let mut at_end: Vec<Vec<Instruction>> = vec![Vec::new(); function.blocks.len()];
    let forget = |known: &mut Vec<Instruction>, op: Op| {
        known.retain(|call| calls.access(call.op).reads & calls.access(op).writes == 0);
    };
    let mut changed = false;
    for &id in &flow.order {
        let mut known = at_end[flow.dominator[id]].clone();
        let reaches = |from: BlockId, call: &Instruction| {
            at_end[from].iter().any(|it| it.results == call.results)
        };
        known.retain(|call| flow.entries(id).all(|from| reaches(from, call)));
        let in_loop = flow.loops[id]
            .iter()
            .flat_map(|&it| &function.blocks[it].instructions);
        in_loop.for_each(|each| forget(&mut known, each.op));
        function.blocks[id].instructions.retain_mut(|each| {
            replacements.apply(&mut each.operands);
            if let Some(earlier) = known
                .iter()
                .find(|it| it.op == each.op && it.operands == each.operands)
            {
                for (&result, &same) in each.results.iter().zip(&earlier.results) {
                    replacements.insert(result, Value::Temp(same));
                }
                changed = true;
                return false;
            }
            forget(&mut known, each.op);
            if calls.only_loads(each.op) && !each.results.is_empty() {
                known.push(each.clone());
                known.drain(..known.len().saturating_sub(MAX_KNOWN));
            }
            true
        });
        at_end[id] = known;
    }
    function.substitute(&replacements);
    changed
}
