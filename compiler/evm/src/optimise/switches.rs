//! Switch lowering by bit tests: compares a number with several small constants at once.

use super::branches::lead_alike;
use super::frequency::weigh;
use crate::assemble::push_size;
use crate::graph::{Block, BlockId, Exit, Flow, Function, Instruction, Op, Value};
use crate::opcode::Opcode::{And, Eq, IsZero, Shr};
use alloy_primitives::U256;
use prisma_fork::Costs;

/// Of one comparison with its jump. A bit test takes its mask, a shift and two bytes more.
const CASE_BYTES: f32 = 7.0;
const CASE_GAS: f32 = 22.0;
const SHIFT_GAS: f32 = 6.0;

/// A block that ends by comparing `subject` with a constant below 256.
#[derive(Clone, Copy)]
struct Case {
    block: BlockId,
    subject: Value,
    constant: u8,
    targets: [BlockId; 2],
}

/// Tells whether it changed anything. It leaves dead code.
pub fn lower(function: &mut Function, frequencies: &[f32], costs: Costs) -> bool {
    let (uses, mut changed) = (function.use_counts(), false);
    let mut seen = vec![false; function.blocks.len()];
    for id in Flow::reverse_postorder(function) {
        let first = (!seen[id]).then(|| Case::at(function, id, &uses)).flatten();
        let mut cases: Vec<Case> = std::iter::successors(first, |last| {
            let next = Case::at(function, last.targets[1], &uses)?;
            let is_bare = function.blocks[next.block].instructions.len() == 1;
            (is_bare && next.subject == last.subject).then_some(next)
        })
        .collect();
        if let [.., before, last] = cases[..]
            && lead_alike(function, before.targets[0], last.targets[0])
            && let Some(case) = Case::from_check(function, last, &uses)
        {
            cases.push(case);
            changed = true;
        }
        cases.iter().for_each(|it| seen[it.block] = true);
        let runs: Vec<&[Case]> = cases
            .chunk_by(|a, b| lead_alike(function, a.targets[0], b.targets[0]))
            .collect();
        // Most values then match no case, and one test can tell.
        let is_sparse = mask(&cases).bit_len() > 4 * cases.len();
        if runs.len() > 2 && is_sparse && pays(&cases, 1, frequencies, costs) {
            guard(function, &cases);
            changed = true;
            continue;
        }
        for run in runs {
            if pays(run, run.len(), frequencies, costs) {
                test_bit(
                    function,
                    run,
                    [run[0].targets[0], run[run.len() - 1].targets[1]],
                );
                changed = true;
            }
        }
    }
    changed
}

impl Case {
    fn at(function: &Function, block: BlockId, uses: &[u32]) -> Option<Case> {
        let Exit::Branch(condition, targets) = function.blocks[block].exit else {
            return None;
        };
        let test = function.blocks[block].definition(condition)?;
        let (Op::Evm(Eq), &[subject, constant], 1) =
            (test.op, &test.operands[..], uses[test.results[0]])
        else {
            return None;
        };
        Some(Case {
            block,
            subject,
            constant: constant.constant()?.try_into().ok()?,
            targets,
        })
    }

    /// A last case that can only revert otherwise has become a check. This makes it a branch again,
    /// which tidying takes back.
    fn from_check(function: &mut Function, last: Case, uses: &[u32]) -> Option<Case> {
        let id = last.targets[1];
        let [test, negation, check, ..] = &function.blocks[id].instructions[..] else {
            return None;
        };
        let (Op::Evm(Eq), Op::Evm(IsZero), Op::FailIf(revert)) = (test.op, negation.op, check.op)
        else {
            return None;
        };
        let feeds = |from: &Instruction, to: &Instruction| {
            uses[from.results[0]] == 1 && to.operands[0] == Value::Temp(from.results[0])
        };
        (test.operands[0] == last.subject && feeds(test, negation) && feeds(negation, check))
            .then_some(())?;
        let constant = test.operands[1].constant()?.try_into().ok()?;
        let (matches, loc) = (Value::Temp(test.results[0]), check.loc.clone());
        let mut rest = std::mem::take(&mut function.blocks[id]);
        let test = rest.instructions.drain(..3).next();
        function.blocks.push(rest);
        let targets = [
            BlockId(function.blocks.len() - 1),
            function.add_block(Exit::Fail(revert), &loc),
        ];
        function.blocks[id] = Block {
            parameters: Vec::new(),
            instructions: test.into_iter().collect(),
            exit: Exit::Branch(matches, targets),
            exit_loc: loc,
        };
        Some(Case {
            block: id,
            subject: last.subject,
            constant,
            targets,
        })
    }
}

fn mask(cases: &[Case]) -> U256 {
    (cases.iter()).fold(U256::ZERO, |mask, it| {
        mask | U256::ONE << usize::from(it.constant)
    })
}

/// Whether a bit test for `cases` is worth it, if so many of them go away.
fn pays(cases: &[Case], removed: usize, frequencies: &[f32], costs: Costs) -> bool {
    let bytes = push_size(mask(cases), costs) as f32 + 1.0 + CASE_BYTES * (1.0 - removed as f32);
    let skipped: f32 = cases[1..].iter().map(|it| frequencies[it.block]).sum();
    let saved = CASE_GAS * skipped / 2.0 - SHIFT_GAS * frequencies[cases[0].block];
    weigh(costs, bytes, -saved) < 0.0
}

fn test_bit(function: &mut Function, cases: &[Case], targets: [BlockId; 2]) {
    let block = cases[0].block;
    let shifted = function.append(block, Shr, &[cases[0].subject, mask(cases).into()]);
    let bit = function.append(block, And, &[shifted, Value::ONE]);
    function.blocks[block].exit = Exit::Branch(bit, targets);
}

/// Goes straight past the cases if none matches. The last then needs no comparison.
fn guard(function: &mut Function, cases: &[Case]) {
    let (first, last) = (cases[0], cases[cases.len() - 1]);
    let loc = function.blocks[first.block].exit_loc.clone();
    let inner = function.add_block(Exit::Unreachable, &loc);
    let matches = function.append(
        inner,
        Eq,
        &[first.subject, usize::from(first.constant).into()],
    );
    function.blocks[inner].exit = Exit::Branch(matches, first.targets);
    function.blocks[last.block].exit = Exit::Jump(last.targets[0], Vec::new());
    test_bit(function, cases, [inner, last.targets[1]]);
}
