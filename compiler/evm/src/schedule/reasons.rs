//! Finds the reverts with a reason that can do with less code.

use crate::assemble::reverts::HEADER;
use crate::graph::{Exit, Flow, Instruction, MAIN, Module, Op, Revert};
use crate::opcode::Opcode;
use crate::optimise::Calls;
use prisma_ir::Failure;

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

/// Whether memory after the [`HEADER`] is still zero at each revert with a reason.
pub fn find_clean_memory(module: &Module, calls: &Calls) -> bool {
    let is_reason = |id: usize| matches!(module.reverts[id], Revert::With(Failure::Reason(_)));
    let recursive = Habits {
        soils: true,
        gives_reason: true,
    };
    let mut habits = vec![recursive; module.functions.len()];
    for &id in calls.top_down.iter().rev() {
        let (function, mut own) = (&module.functions[id], Habits::default());
        let flow = Flow::of(function);
        let of = |instruction: &Instruction| match instruction.op {
            Op::Call(callee) => habits[callee],
            Op::FailIf(revert) => Habits {
                soils: false,
                gives_reason: is_reason(revert),
            },
            _ => Habits {
                soils: soils(instruction),
                gives_reason: false,
            },
        };
        let mut soiled = vec![false; function.blocks.len()];
        for &id in &flow.order {
            let block = &function.blocks[id];
            let mut in_loop = flow.loops[id]
                .iter()
                .flat_map(|&it| &function.blocks[it].instructions);
            let mut is_soiled =
                flow.entries(id).any(|from| soiled[from]) || in_loop.any(|it| of(it).soils);
            let fails = matches!(block.exit, Exit::Fail(revert) if is_reason(revert));
            let last = Habits {
                soils: false,
                gives_reason: fails,
            };
            for Habits {
                soils,
                gives_reason,
            } in block.instructions.iter().map(of).chain([last])
            {
                if is_soiled && gives_reason {
                    return false;
                }
                is_soiled |= soils;
                own.gives_reason |= gives_reason;
            }
            (soiled[id], own.soils) = (is_soiled, own.soils || is_soiled);
        }
        habits[id] = own;
    }
    true
}

/// What an instruction or a function may do. Where it does both, the reason comes first.
#[derive(Clone, Copy, Default)]
struct Habits {
    soils: bool,
    gives_reason: bool,
}

/// Whether it may write memory after the [`HEADER`].
fn soils(Instruction { op, operands, .. }: &Instruction) -> bool {
    use Opcode::{
        Call, CallDataCopy, CodeCopy, MCopy, MStore, MStore8, ReturnDataCopy, StaticCall,
    };
    let (start, size) = match (op, &operands[..]) {
        (Op::Evm(MStore | MStore8), &[start, _]) => (start, 32.into()),
        (Op::Evm(CallDataCopy | CodeCopy | ReturnDataCopy | MCopy), &[start, _, size])
        | (Op::Evm(Call | StaticCall) | Op::Precompile, &[.., start, size]) => (start, size),
        _ => return false,
    };
    start
        .small()
        .zip(size.small())
        .is_none_or(|(start, size)| start + size > HEADER)
}
