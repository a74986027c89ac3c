//! Comparison merging: tests several fields of one packed word at once, as in `a == x && b == x`
//! on the cells of a board.

use super::branches::lead_alike;
use super::facts::{self, Facts};
use crate::assemble::push_size;
use crate::graph::{BlockId, Exit, Flow, Function, Value};
use crate::opcode::Effect;
use crate::opcode::Opcode::{Add, And, Eq, Mul, Shl, Shr};
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{amount, ones};

/// Of taking a field out of its word, comparing it, and jumping.
const TEST_BYTES: usize = 11;

/// How many definitions a field's position is traced back through.
const MAX_STEPS: usize = 4;

/// An exit that branches on whether some bits of a word are as expected, or passes that on.
#[derive(Clone, Copy)]
struct Test {
    block: BlockId,
    word: Value,
    shift: Value,
    position: Linear,
    mask: U256,
    expected: Value,
    /// Whether the shift is small, and `expected` fits the field.
    is_bounded: bool,
    /// Where a branch goes if they are, and if not.
    targets: Option<[BlockId; 2]>,
}

/// A multiple of a value, if any, plus an offset.
#[derive(Clone, Copy)]
struct Linear {
    multiple: Option<(Value, U256)>,
    offset: U256,
}

/// Several tests as one: `word >> shift & mask == expected * factor + constant`.
#[derive(Clone, Copy, Default)]
struct Merged {
    mask: U256,
    factor: U256,
    constant: U256,
}

/// Tells whether it changed anything. It leaves dead code.
pub fn merge(function: &mut Function, costs: Costs) -> bool {
    let flow = Flow::of(function);
    let (mut tests, mut changed) = (tests(function, &flow), false);
    for &id in &flow.order {
        let Some(first) = tests[id].filter(|it| it.is_bounded) else {
            continue;
        };
        let (mut chain, mut merged) = (Vec::new(), Merged::default());
        let mut next = Some(first);
        while let Some(test) = next
            && let Some(more) = merged.with(&test, &first)
        {
            (merged, next) = (more, test.follower(function, &tests));
            chain.push(test);
        }
        let pushes = [merged.mask, merged.factor, merged.constant].map(|it| push_size(it, costs));
        if chain.len() > 1 && pushes.iter().sum::<usize>() <= TEST_BYTES * (chain.len() - 1) {
            merged.write(function, &chain);
            chain.iter().for_each(|test| tests[test.block] = None);
            changed = true;
        }
    }
    changed
}

/// Whether it tests one word twice in a row. Its callers may know where the fields lie.
pub fn has_chain(function: &Function) -> bool {
    let tests = tests(function, &Flow::of(function));
    let mut all = tests.iter().flatten();
    all.any(|test| {
        test.targets
            .and_then(|[equal, _]| tests[equal])
            .is_some_and(|next| next.word == test.word)
    })
}

/// By block.
fn tests(function: &Function, flow: &Flow) -> Vec<Option<Test>> {
    let mut tests = vec![None; function.blocks.len()];
    facts::walk(function, flow, |id, facts| {
        tests[id] = Test::at(function, id, facts)
    });
    tests
}

impl Test {
    fn at(function: &Function, block: BlockId, facts: &Facts) -> Option<Test> {
        let exit = &function.blocks[block].exit;
        let (condition, branch) = match (exit, exit.operands()) {
            (Exit::Branch(condition, targets), _) => (*condition, Some(*targets)),
            (Exit::Jump(..) | Exit::Return(_), &[flag]) => (flag, None),
            _ => return None,
        };
        let (sides, targets) = match facts.definition(condition)? {
            (Eq, a, b) => ([(a, b), (b, a)], branch),
            _ => (
                [(condition, Value::ZERO); 2],
                Some(branch.map(|[yes, no]| [no, yes])?),
            ),
        };
        // Of two fields, the one that is read later is more likely to change along a chain.
        sides.into_iter().rev().find_map(|(field, expected)| {
            let (And, shifted, Value::Const(mask)) = facts.definition(field)? else {
                return None;
            };
            let (shift, word) = match facts.definition(shifted) {
                Some((Shr, shift, word)) => (shift, word),
                _ => (Value::ZERO, shifted),
            };
            (mask == ones(mask.bit_len())).then(|| Test {
                block,
                word,
                shift,
                position: Linear::of(shift, facts, MAX_STEPS),
                mask,
                expected,
                is_bounded: facts.range(shift).max.bit_len() < 255
                    && facts.range(expected).max <= mask,
                targets,
            })
        })
    }

    /// The test that comes next if this one holds, and that fails in the same way.
    fn follower(&self, function: &Function, tests: &[Option<Test>]) -> Option<Test> {
        let [equal, unequal] = self.targets?;
        let (next, [passed, failed]) = (
            tests[equal]?,
            [equal, unequal].map(|it| &function.blocks[it]),
        );
        let fails_alike = match next.targets {
            Some([_, other]) => lead_alike(function, unequal, other),
            None => {
                failed.instructions.is_empty()
                    && matches!(failed.exit, Exit::Jump(..) | Exit::Return(_))
                    && failed.exit.successors() == passed.exit.successors()
                    && failed.exit.operands() == [Value::ZERO]
            }
        };
        let is_pure = passed
            .instructions
            .iter()
            .all(|it| it.op.effect() == Effect::Pure);
        (fails_alike && is_pure).then_some(next)
    }
}

impl Linear {
    fn of(value: Value, facts: &Facts, steps: usize) -> Linear {
        let (inner, factor, offset) = match facts.definition(value).filter(|_| steps > 0) {
            Some((Add, inner, Value::Const(offset))) => (inner, U256::ONE, offset),
            Some((Mul, inner, Value::Const(factor))) => (inner, factor, U256::ZERO),
            Some((Shl, Value::Const(by), inner)) => (inner, U256::ONE << amount(by), U256::ZERO),
            _ => {
                return Linear {
                    multiple: value.constant().is_none().then_some((value, U256::ONE)),
                    offset: value.constant().unwrap_or_default(),
                };
            }
        };
        let inner = Linear::of(inner, facts, steps - 1);
        Linear {
            multiple: inner
                .multiple
                .map(|(base, scale)| (base, scale.wrapping_mul(factor))),
            offset: inner.offset.wrapping_mul(factor).wrapping_add(offset),
        }
    }
}

impl Merged {
    /// With one more field, which must lie at a known distance above the `first`.
    fn with(mut self, test: &Test, first: &Test) -> Option<Merged> {
        let distance = amount(test.position.offset.wrapping_sub(first.position.offset));
        let is_beside =
            (test.word, test.position.multiple) == (first.word, first.position.multiple);
        let mask = test
            .mask
            .checked_shl(distance)
            .filter(|it| is_beside && (*it & self.mask).is_zero())?;
        self.mask |= mask;
        match test.expected {
            Value::Const(word) if word <= test.mask => self.constant |= word << distance,
            same if same == first.expected && test.mask >= first.mask => {
                self.factor |= U256::ONE << distance
            }
            _ => return None,
        }
        Some(self)
    }

    /// The last block of the chain decides for all.
    fn write(self, function: &mut Function, chain: &[Test]) {
        let (first, last) = (chain[0], chain[chain.len() - 1]);
        for pair in chain.windows(2) {
            function.blocks[pair[0].block].exit = Exit::Jump(pair[1].block, Vec::new());
            // These limits may rest on the test before.
            for temp in function.blocks[pair[1].block].definitions() {
                function.limits[temp] = U256::MAX;
            }
        }
        let mut compute = |opcode, a, b| function.append(last.block, opcode, &[a, b]);
        let shifted = compute(Shr, first.shift, first.word);
        let fields = compute(And, shifted, self.mask.into());
        let copies = compute(Mul, first.expected, self.factor.into());
        let expected = compute(Add, copies, self.constant.into());
        let holds = compute(Eq, fields, expected);
        let exit = &mut function.blocks[last.block].exit;
        match last.targets {
            Some(targets) => *exit = Exit::Branch(holds, targets),
            None => exit.operands_mut()[0] = holds,
        }
    }
}
