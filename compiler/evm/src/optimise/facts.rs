//! What is known at some point of a function, from the code and the checks that dominate it.

use super::range::Range;
use crate::graph::{BlockId, Flow, Function, Op, Scopes, Temp, Value};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{amount, ones};
use rustc_hash::FxHashMap;

/// How many definitions a fact is traced back through.
const MAX_STEPS: usize = 6;

/// A pure operation with up to two operands. A missing one is zero.
pub type Expression = (Op, Value, Value);

pub struct Facts {
    ranges: Vec<Range>,
    definitions: Vec<Option<(Opcode, Value, Value)>>,
    computed: FxHashMap<Expression, Temp>,
    log: Vec<Undo>,
}

enum Undo {
    Narrowed(Temp, Range),
    Computed(Expression),
}

impl Facts {
    /// With room for about so many temporaries.
    pub fn with_capacity(temps: usize) -> Facts {
        Facts {
            ranges: Vec::with_capacity(2 * temps),
            definitions: Vec::with_capacity(2 * temps),
            computed: FxHashMap::with_capacity_and_hasher(temps, Default::default()),
            log: Vec::with_capacity(temps),
        }
    }

    pub fn count(&self) -> usize {
        self.log.len()
    }

    /// Forgets what was learnt since there were `count` facts.
    pub fn truncate(&mut self, count: usize) {
        for undo in self.log.drain(count..).rev() {
            match undo {
                Undo::Narrowed(temp, range) => self.ranges[temp] = range,
                Undo::Computed(expression) => _ = self.computed.remove(&expression),
            }
        }
    }

    pub fn declare(&mut self, temp: Temp, range: Range) {
        if self.ranges.len() <= temp.0 {
            self.ranges.resize(temp.0 + 1, Range::ANY);
            self.definitions.resize(temp.0 + 1, None);
        }
        self.ranges[temp] = range;
    }

    pub fn define(&mut self, temp: Temp, expression: Expression, range: Range) {
        self.declare(temp, range);
        if let (Op::Evm(opcode), a, b) = expression {
            self.definitions[temp] = Some((opcode, a, b));
        }
        self.computed.insert(expression, temp);
        self.log.push(Undo::Computed(expression));
    }

    pub fn find(&self, expression: &Expression) -> Option<Temp> {
        self.computed.get(expression).copied()
    }

    pub fn definition(&self, value: Value) -> Option<(Opcode, Value, Value)> {
        self.definitions[value.temp()?]
    }

    pub fn range(&self, value: Value) -> Range {
        match value {
            Value::Temp(temp) => self.ranges[temp],
            Value::Const(word) => Range::exactly(word),
            Value::Context(
                Opcode::Caller | Opcode::Origin | Opcode::Address | Opcode::Coinbase,
            ) => Range::up_to(ones(160)),
            Value::Context(Opcode::Timestamp | Opcode::Number) => Range::up_to(ones(64)),
            Value::Context(Opcode::CallDataSize | Opcode::CodeSize) | Value::Symbol(..) => {
                Range::up_to(ones(32))
            }
            Value::Context(_) => Range::ANY,
        }
    }

    /// Whether a comparison that was computed earlier is known to hold.
    pub fn holds(&self, opcode: Opcode, a: Value, b: Value) -> Option<bool> {
        let range = &self.ranges[self.find(&(Op::Evm(opcode), a, b))?];
        Some(!range.constant()?.is_zero())
    }

    /// Learns that a condition is zero, or that it is not.
    pub fn assume(&mut self, condition: Value, holds: bool) {
        self.narrow(condition, truth(holds));
    }

    pub fn narrow(&mut self, value: Value, range: Range) {
        self.trace(value, range, MAX_STEPS);
    }

    fn trace(&mut self, value: Value, range: Range, steps: usize) {
        let Value::Temp(temp) = value else { return };
        let old = self.ranges[temp];
        let Some(new) = old.meet(&range).filter(|new| *new != old) else {
            return;
        };
        self.log.push(Undo::Narrowed(temp, old));
        self.ranges[temp] = new;
        if let (Some((opcode, a, b)), 1..) = (self.definitions[temp], steps) {
            let [left, right] = operand_ranges(opcode, &new, &self.range(a), &self.range(b));
            self.trace(a, left, steps - 1);
            self.trace(b, right, steps - 1);
        }
    }
}

/// Visits each block with what definitions and checks say at its end. Branches are left out.
pub fn walk(function: &Function, flow: &Flow, mut visit: impl FnMut(BlockId, &Facts)) {
    let (mut facts, mut scopes) = (
        Facts::with_capacity(function.limits.len()),
        Scopes::default(),
    );
    let declared = |temp: Temp| Range::up_to(function.limits[temp]);
    for &id in &flow.order {
        facts.truncate(scopes.enter(flow, id, facts.count()));
        let block = &function.blocks[id];
        block
            .definitions()
            .for_each(|temp| facts.declare(temp, declared(temp)));
        for each in &block.instructions {
            match (each.op, &each.operands[..], &each.results[..]) {
                (Op::FailIf(_), &[condition], _) => facts.assume(condition, false),
                (Op::Evm(opcode), &([a, b] | [a @ b]), &[result]) => {
                    let range = Range::of(opcode, &facts.range(a), &facts.range(b));
                    facts.define(result, (each.op, a, b), range.and(declared(result)));
                }
                _ => {}
            }
        }
        visit(id, &facts);
    }
}

fn truth(holds: bool) -> Range {
    if holds {
        Range::between(U256::ONE, U256::MAX)
    } else {
        Range::exactly(U256::ZERO)
    }
}

/// What an instruction's result says about its operands.
fn operand_ranges(opcode: Opcode, result: &Range, a: &Range, b: &Range) -> [Range; 2] {
    let (zero, nonzero) = (result.max.is_zero(), !result.min.is_zero());
    let at_least = |min| Range::between(min, U256::MAX);
    match opcode {
        Opcode::IsZero if zero || nonzero => [truth(zero), Range::ANY],
        Opcode::Lt if nonzero => [
            Range::up_to(b.max.saturating_sub(U256::ONE)),
            at_least(a.min.saturating_add(U256::ONE)),
        ],
        Opcode::Lt if zero => [at_least(b.min), Range::up_to(a.max)],
        Opcode::Eq if nonzero => [*b, *a],
        Opcode::Eq if zero => [without(a, b), Range::ANY],
        Opcode::Or => [Range::bits(U256::ZERO, result.possible); 2],
        Opcode::And => {
            let given = |other: &Range| Range::bits(result.set, result.possible | !other.set);
            [given(b), given(a)]
        }
        Opcode::Add if a.max.checked_add(b.max).is_some() => {
            let given = |other: &Range| Range::up_to(result.max.saturating_sub(other.min));
            [given(b), given(a)]
        }
        Opcode::Shr if a.constant().is_some() && amount(a.min) < 256 => {
            let (shift, lost) = (amount(a.min), ones(amount(a.min)));
            let bounds = Range::between(result.min << shift, result.max << shift | lost);
            let bits = Range::bits(result.set << shift, result.possible << shift | lost);
            [Range::ANY, bounds.and(bits)]
        }
        _ => [Range::ANY; 2],
    }
}

/// `range`, given that its word is not the constant `other`.
fn without(range: &Range, other: &Range) -> Range {
    match other.constant() {
        Some(word) if word == range.min => {
            Range::between(word.saturating_add(U256::ONE), U256::MAX)
        }
        Some(word) if word == range.max => Range::up_to(word.saturating_sub(U256::ONE)),
        _ => Range::ANY,
    }
}
