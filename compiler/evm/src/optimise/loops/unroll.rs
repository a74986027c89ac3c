//! Complete unrolling: writes out the turns of a loop whose count is constant, if that is cheaper
//! over the contract's life.

use super::Loop;
use crate::graph::{BlockId, Exit, Flow, Function, Instruction, Op, Temp, Value};
use crate::optimise::frequency::weigh;
use crate::optimise::size::{Folding, block_size};
use crate::word::evaluate;
use alloy_primitives::U256;
use prisma_fork::Costs;
use rustc_hash::FxHashMap;

const MAX_TURNS: usize = 32;

/// The most that one loop may take afterwards.
const MAX_BYTES: usize = 512;

/// Of the jump back.
const TURN_GAS: usize = 14;

/// The one branch by which a loop ends.
#[derive(Clone, Copy)]
struct Test {
    block: BlockId,
    stay: BlockId,
    out: BlockId,
}

/// It adds at most `room` bytes, and takes them off. Tells whether it changed anything.
pub fn unroll(
    function: &mut Function,
    frequencies: &[f32],
    costs: Costs,
    room: &mut usize,
) -> bool {
    let (flow, mut changed) = (Flow::of(function), false);
    for each in Loop::all(function, &flow) {
        let is_innermost = (each.blocks.iter()).all(|&id| flow.innermost[id] == Some(each.header));
        let Some(test) = only_test(function, &each, &flow).filter(|_| is_innermost) else {
            continue;
        };
        let Some((copies, after)) = simulate(function, &each, test, costs) else {
            continue;
        };
        let sizes =
            (each.blocks.iter()).map(|&id| block_size(&function.blocks[id], &|_| None, costs));
        let before = sizes.sum::<usize>();
        let saved = (after.saved_gas + copies * TURN_GAS) as f32 * frequencies[each.preheader];
        let growth = after.bytes.saturating_sub(before);
        if growth <= *room && weigh(costs, growth as f32, -saved) <= 0.0 {
            write_out(function, &each, test, copies);
            (*room, changed) = (*room - growth, true);
        }
    }
    changed
}

fn only_test(function: &Function, each: &Loop, flow: &Flow) -> Option<Test> {
    let mut tests = each
        .blocks
        .iter()
        .filter_map(|&block| match function.blocks[block].exit {
            Exit::Branch(_, [stay, out] | [out, stay]) if !each.contains(out) => {
                Some(Test { block, stay, out })
            }
            _ => None,
        });
    let (test, second) = (tests.next()?, tests.next());
    (second.is_none() && each.latches.len() == 1 && each.always_runs(test.block, flow))
        .then_some(test)
}

/// Runs what is constant. Gives how often the loop jumps back, and what is left of all turns.
fn simulate(
    function: &Function,
    each: &Loop,
    test: Test,
    costs: Costs,
) -> Option<(usize, Folding)> {
    let given = function.blocks[each.preheader].exit.operands();
    let mut given: Vec<Option<U256>> = given.iter().map(|it| it.constant()).collect();
    let mut left = Folding::default();
    for copies in 0..MAX_TURNS {
        let parameters = function.blocks[each.header].parameters.iter().zip(&given);
        let mut known: FxHashMap<Temp, U256> = parameters
            .filter_map(|(&temp, &word)| Some((temp, word?)))
            .collect();
        for &id in &each.blocks {
            let block = &function.blocks[id];
            for instruction in &block.instructions {
                if let Some(word) = result(instruction, &known) {
                    known.insert(instruction.results[0], word);
                }
            }
            left.add(block, &|temp| known.contains_key(&temp), costs);
            if let (true, Exit::Branch(condition, targets)) = (id == test.block, &block.exit)
                && targets[usize::from(word(*condition, &known)?.is_zero())] == test.out
            {
                return (left.bytes <= MAX_BYTES).then_some((copies, left));
            }
        }
        if left.bytes > MAX_BYTES {
            break;
        }
        let arguments = function.blocks[each.latches[0]].exit.operands();
        given = arguments.iter().map(|&it| word(it, &known)).collect();
    }
    None
}

fn word(value: Value, known: &FxHashMap<Temp, U256>) -> Option<U256> {
    value
        .constant()
        .or_else(|| known.get(&value.temp()?).copied())
}

fn result(instruction: &Instruction, known: &FxHashMap<Temp, U256>) -> Option<U256> {
    match (instruction.op, &instruction.operands[..]) {
        (Op::Evm(opcode), &([a, b] | [a @ b])) => {
            evaluate(opcode, word(a, known)?, word(b, known)?)
        }
        _ => None,
    }
}

/// The loop's own blocks become its last turn, so that what follows still finds its values.
fn write_out(function: &mut Function, each: &Loop, test: Test, copies: usize) {
    let mut last = each.preheader;
    for _ in 0..copies {
        let first = function.blocks.len();
        let blocks: FxHashMap<BlockId, BlockId> = each
            .blocks
            .iter()
            .copied()
            .zip((first..).map(BlockId))
            .collect();
        let mut temps = FxHashMap::default();
        for &id in &each.blocks {
            let mut copy = function.blocks[id].clone();
            for temp in copy.definitions() {
                temps.insert(temp, function.temp(function.limits[temp]));
            }
            copy.rename(|temp| temps.get(&temp).copied().unwrap_or(temp));
            if id == test.block {
                copy.exit = Exit::Jump(test.stay, Vec::new());
            }
            for target in copy.exit.successors_mut() {
                *target = blocks[target];
            }
            function.blocks.push(copy);
        }
        function.blocks[last].exit.successors_mut()[0] = blocks[&each.header];
        last = blocks[&each.latches[0]];
    }
    function.blocks[last].exit.successors_mut()[0] = each.header;
    function.blocks[test.block].exit = Exit::Jump(test.out, Vec::new());
}
