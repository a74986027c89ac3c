//! Finds the reverts with a reason that can do with less code.

use crate::evm::graph::{Block, Exit, Flow, MAIN, Module, Op, Revert, Symbol, Value};
use crate::evm::optimise::Calls;
use crate::ir::Failure;

/// By revert: whether one check alone leads to it, in code that need not tidy its stack.
pub fn lone_checks(module: &Module, calls: &Calls) -> Vec<bool> {
    let mut weights = vec![0; module.reverts.len()];
    let depths = Flow::of(&module.functions[MAIN]).depth;
    for &id in &calls.top_down {
        for (index, block) in module.functions[id].blocks.iter().enumerate() {
            for instruction in &block.instructions {
                if let Op::FailIf(revert) = instruction.op {
                    weights[revert] += if id == MAIN && depths[index] == 0 {
                        1
                    } else {
                        2
                    };
                }
            }
            if let Exit::Fail(revert) = block.exit {
                weights[revert] += 2;
            }
        }
    }
    weights.into_iter().map(|weight| weight == 1).collect()
}

/// Whether memory is still zero at each revert with a reason, as nothing is allocated on the way.
pub fn reasons_come_first(module: &Module, calls: &Calls) -> bool {
    let count = module.functions.len();
    // By function, with its callees.
    let (mut allocates, mut gives_reason) = (vec![true; count], vec![true; count]);
    for &id in calls.top_down.iter().rev().filter(|&&id| id != MAIN) {
        let blocks = &module.functions[id].blocks;
        allocates[id] = blocks.iter().any(|block| uses_heap(block, &allocates));
        gives_reason[id] = blocks
            .iter()
            .any(|block| has_reason(block, module, &gives_reason));
    }
    let main = &module.functions[MAIN];
    let mut pending: Vec<_> = main.block_ids().collect();
    pending.retain(|&id| uses_heap(&main.blocks[id], &allocates));
    let mut seen = vec![false; main.blocks.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut seen[id], true) {
            if has_reason(&main.blocks[id], module, &gives_reason) {
                return false;
            }
            pending.extend(main.blocks[id].exit.successors());
        }
    }
    true
}

fn uses_heap(block: &Block, callees: &[bool]) -> bool {
    let has_address = |values: &[Value]| {
        values
            .iter()
            .any(|it| matches!(it, Value::Symbol(Symbol::Heap, _)))
    };
    has_address(block.exit.operands())
        || block.instructions.iter().any(|each| {
            has_address(&each.operands) || matches!(each.op, Op::Call(callee) if callees[callee.0])
        })
}

fn has_reason(block: &Block, module: &Module, callees: &[bool]) -> bool {
    let is_reason =
        |revert: usize| matches!(module.reverts[revert], Revert::With(Failure::Reason(_)));
    matches!(block.exit, Exit::Fail(revert) if is_reason(revert))
        || block.instructions.iter().any(|each| match each.op {
            Op::FailIf(revert) => is_reason(revert),
            Op::Call(callee) => callees[callee.0],
            _ => false,
        })
}
