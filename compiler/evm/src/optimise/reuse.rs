//! Escape analysis: gives an allocation that runs again and again one fixed address, if each is
//! done with before the next.

use super::calls::Calls;
use crate::graph::{Flow, Function, MAIN, Module, Op, Replacements, Symbol, Temp, Value};
use crate::opcode::{Effect, Opcode};

/// All calls pay for the memory that is set aside.
const MAX_BYTES: usize = 1024;

pub fn reuse_memory(module: &mut Module) {
    let calls = Calls::of(module);
    let end = module.reserved + MAX_BYTES;
    for &id in calls
        .top_down
        .iter()
        .filter(|&&id| !calls.summaries[id].recursive)
    {
        let function = &mut module.functions[id];
        if !function.instructions().any(|each| each.op == Op::Allocate) {
            continue;
        }
        let flow = Flow::of(function);
        let (escapes, mut replacements) =
            (escaping(function, &flow, &calls), Replacements::default());
        // `heap` lets the entries share the memory of what runs once.
        for &block in flow
            .order
            .iter()
            .filter(|&&block| id != MAIN || flow.depth[block] > 0)
        {
            function.blocks[block].instructions.retain(|each| {
                let is_local = each.op == Op::Allocate && !escapes[each.results[0]];
                let size = each.operands.first().and_then(|size| size.small());
                let Some(size) = size.filter(|size| is_local && module.reserved + size <= end)
                else {
                    return true;
                };
                replacements.insert(
                    each.results[0],
                    Value::Symbol(Symbol::Heap, module.reserved),
                );
                module.reserved += size;
                module.applied.insert("memory reused");
                false
            });
        }
        function.substitute(&replacements);
    }
}

/// For each temporary: whether, as an address, it or one computed from it can outlast its block's
/// next run.
fn escaping(function: &Function, flow: &Flow, calls: &Calls) -> Vec<bool> {
    use Opcode::{Add, CallDataCopy, CodeCopy, Keccak256, MCopy, MLoad, MStore, MStore8};
    let mut escapes = vec![false; function.limits.len()];
    fn mark(escapes: &mut [bool], values: &[Value]) {
        values
            .iter()
            .filter_map(|it| it.temp())
            .for_each(|temp: Temp| escapes[temp.0] = true);
    }
    // Each use comes before its definition.
    for block in flow.order.iter().rev().map(|&id| &function.blocks[id]) {
        mark(&mut escapes, block.exit.operands());
        for each in block.instructions.iter().rev() {
            let is_passed_on = each.results.iter().any(|&temp| escapes[temp]);
            let addresses = match each.op {
                Op::Evm(MLoad | MStore | MStore8 | Keccak256 | CallDataCopy | CodeCopy) => 1,
                Op::Evm(MCopy) => 2,
                Op::Evm(Add) if !is_passed_on => 2,
                Op::Call(_) if !is_passed_on && calls.effect(each.op) != Effect::Writes => {
                    each.operands.len()
                }
                _ => 0,
            };
            mark(&mut escapes, &each.operands[addresses..]);
        }
    }
    escapes
}
