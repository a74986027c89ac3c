//! Dead code elimination: removes the instructions and block parameters that nothing needs.

use super::branches::flagged;
use super::calls::Calls;
use crate::graph::{Block, BlockId, ENTRY, Exit, Function, Instruction, Op, Temp, Value, numbered};
use crate::opcode::Effect;

#[derive(Clone, Copy)]
enum Origin {
    Given,
    Parameter(BlockId, usize),
    Instruction(BlockId, usize),
}

pub fn remove(function: &mut Function, calls: &Calls) {
    let live = live_temps(function, calls);
    let flags =
        |block: &Block| -> Vec<bool> { block.parameters.iter().map(|&temp| live[temp]).collect() };
    let needed: Vec<Vec<bool>> = function.blocks.iter().map(flags).collect();
    for (id, block) in numbered::<BlockId, _>(&mut function.blocks) {
        let used = |each: &Instruction| each.results.iter().any(|&temp| live[temp]);
        block
            .instructions
            .retain(|each| used(each) || has_effect(each.op, calls));
        if id != ENTRY {
            block.parameters.retain_mut(flagged(&needed[id]));
        }
        if let Exit::Jump(target, arguments) = &mut block.exit {
            arguments.retain_mut(flagged(&needed[*target]));
        }
    }
}

fn has_effect(op: Op, calls: &Calls) -> bool {
    let changes = matches!(calls.effect(op), Effect::Fails | Effect::Writes);
    changes && !matches!(op, Op::Allocate | Op::Answer)
}

fn live_temps(function: &Function, calls: &Calls) -> Vec<bool> {
    let mut origins = vec![Origin::Given; function.limits.len()];
    let mut jumps = vec![Vec::new(); function.blocks.len()];
    let mut pending = Vec::new();
    let temps = |values: &[Value], into: &mut Vec<Temp>| {
        into.extend(values.iter().filter_map(|value| value.temp()));
    };
    for (id, block) in numbered(&function.blocks) {
        for (index, &parameter) in block.parameters.iter().enumerate() {
            origins[parameter] = Origin::Parameter(id, index);
        }
        for (index, instruction) in block.instructions.iter().enumerate() {
            if has_effect(instruction.op, calls) {
                temps(&instruction.operands, &mut pending);
                continue;
            }
            for &result in &instruction.results {
                origins[result] = Origin::Instruction(id, index);
            }
        }
        match &block.exit {
            Exit::Jump(target, arguments) => jumps[*target].push(arguments),
            exit => temps(exit.operands(), &mut pending),
        }
    }
    let mut live = vec![false; origins.len()];
    while let Some(temp) = pending.pop() {
        match origins[temp] {
            _ if std::mem::replace(&mut live[temp], true) => {}
            Origin::Given => {}
            Origin::Parameter(id, index) => {
                pending.extend(
                    jumps[id]
                        .iter()
                        .filter_map(|arguments| arguments[index].temp()),
                );
            }
            Origin::Instruction(id, index) => {
                temps(
                    &function.blocks[id].instructions[index].operands,
                    &mut pending,
                );
            }
        }
    }
    live
}
