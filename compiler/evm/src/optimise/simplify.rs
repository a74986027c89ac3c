//! Dominator-based value numbering with range analysis: folds constants, shares equal computations,
//! and removes the checks that cannot fail.

use super::calls::Calls;
use super::facts::{Expression, Facts};
use super::range::Range;
use super::signatures::Arguments;
use crate::graph::{
    BlockId, ENTRY, Exit, Flow, Function, Instruction, Op, Replacements, Scopes, Temp, Value,
};
use crate::opcode::{Effect, Opcode};
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{DebugLoc, ones};
use std::mem::take;

pub struct Simplifier<'a> {
    pub facts: Facts,
    pub costs: Costs,
    /// The parameters of the last loop that it entered.
    pub counters: Vec<Value>,
    function: &'a mut Function,
    calls: &'a Calls,
    arguments: &'a mut Arguments,
    replacements: Replacements,
    /// The new instructions of the current block.
    output: Vec<Instruction>,
    /// That of the instruction at hand.
    loc: DebugLoc,
    /// For each block that can run, what its parameters get from the blocks seen so far.
    incoming: Vec<Option<Vec<Range>>>,
}

/// It may leave blocks that nothing reaches, and whose code is stale.
pub fn simplify(function: &mut Function, calls: &Calls, arguments: &mut Arguments, costs: Costs) {
    let flow = Flow::of(function);
    let mut simplifier = Simplifier {
        facts: Facts::with_capacity(function.limits.len()),
        incoming: vec![None; function.blocks.len()],
        costs,
        counters: Vec::new(),
        function,
        calls,
        arguments,
        replacements: Replacements::default(),
        output: Vec::new(),
        loc: DebugLoc::UNKNOWN,
    };
    simplifier.incoming[ENTRY] = Some(Vec::new());
    let mut scopes = Scopes::default();
    for &id in &flow.order {
        let keep = scopes.enter(&flow, id, simplifier.facts.count());
        simplifier.facts.truncate(keep);
        if let Some(incoming) = simplifier.incoming[id].take() {
            simplifier.enter(id, &flow, &incoming);
            simplifier.block(id);
        }
    }
}

impl Simplifier<'_> {
    /// The simplest value for a pure instruction, which it adds to the block if need be.
    pub fn compute(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        let commutes = opcode.mirrored() == Some(opcode);
        let (a, b) = if commutes && a > b { (b, a) } else { (a, b) };
        if let Some(value) = Value::fold(opcode, a, b) {
            return value;
        }
        let range = Range::of(opcode, &self.facts.range(a), &self.facts.range(b));
        if let Some(word) = range.constant() {
            return word.into();
        }
        if let Some(value) = self.rewrite(opcode, a, b) {
            return self.resolve(value);
        }
        let unary = opcode.arity().0 == 1;
        let range = range.and(self.related_range(opcode, a, b));
        self.share((Op::Evm(opcode), a, b), 2 - usize::from(unary), range)
    }

    /// A condition that is zero exactly if this one is.
    pub fn condition(&self, mut value: Value) -> Value {
        if let Some((Opcode::Mul, a, b)) = self.facts.definition(value) {
            let (left, right) = (self.facts.range(a), self.facts.range(b));
            match left.max.checked_mul(right.max) {
                Some(_) if !left.min.is_zero() => value = b,
                Some(_) if !right.min.is_zero() => value = a,
                _ => {}
            }
        }
        while let Some((Opcode::IsZero, inner, _)) = self.facts.definition(value)
            && let Some((Opcode::IsZero, original, _)) = self.facts.definition(inner)
        {
            value = original;
        }
        if self.facts.range(value).min.is_zero() {
            self.resolve(value)
        } else {
            Value::ONE
        }
    }

    fn share(&mut self, expression: Expression, operands: usize, range: Range) -> Value {
        let temp = self.facts.find(&expression).unwrap_or_else(|| {
            let (temp, (op, a, b)) = (self.function.temp(U256::MAX), expression);
            self.facts.define(temp, expression, range);
            self.output.push(Instruction::new(
                op,
                &[a, b][..operands],
                &[temp],
                &self.loc,
            ));
            temp
        });
        self.facts.narrow(Value::Temp(temp), range);
        self.resolve(Value::Temp(temp))
    }

    fn resolve(&self, value: Value) -> Value {
        match self.replacements.resolve(value) {
            temp @ Value::Temp(_) => self.facts.range(temp).constant().map_or(temp, Value::Const),
            other => other,
        }
    }

    fn declared(&self, temp: Temp) -> Range {
        Range::up_to(self.function.limits[temp])
    }

    fn enter(&mut self, id: BlockId, flow: &Flow, incoming: &[Range]) {
        for (index, &parameter) in self.function.blocks[id].parameters.iter().enumerate() {
            let given = incoming.get(index).filter(|_| !flow.is_header(id));
            let range = self.declared(parameter).and(*given.unwrap_or(&Range::ANY));
            self.facts.declare(parameter, range);
        }
        if flow.is_header(id) {
            let parameters = self.function.blocks[id].parameters.iter();
            self.counters = parameters.map(|&temp| Value::Temp(temp)).collect();
        }
        if let [from] = flow.predecessors[id][..]
            && let Exit::Branch(condition, [yes, _]) = self.function.blocks[from].exit
        {
            self.facts.assume(condition, id == yes);
        }
    }

    fn block(&mut self, id: BlockId) {
        let instructions = take(&mut self.function.blocks[id].instructions);
        self.output = Vec::with_capacity(instructions.len());
        let failure = instructions
            .into_iter()
            .find_map(|each| self.instruction(each));
        if failure.is_some() {
            self.function.blocks[id].exit_loc = self.loc.clone();
        }
        let exit = failure.unwrap_or_else(|| take(&mut self.function.blocks[id].exit));
        self.function.blocks[id].exit = self.exit(exit);
        self.function.blocks[id].instructions = take(&mut self.output);
    }

    /// Gives an exit if the instruction is sure to revert.
    fn instruction(&mut self, mut instruction: Instruction) -> Option<Exit> {
        self.loc.clone_from(&instruction.loc);
        for operand in &mut instruction.operands {
            *operand = self.resolve(*operand);
        }
        let (op, operands) = (instruction.op, &instruction.operands);
        let operand = |index| operands.get(index).copied().unwrap_or(Value::ZERO);
        if let Op::Call(callee) = op {
            let known = operands
                .iter()
                .map(|&value| (value, self.facts.range(value).max));
            self.arguments.record(callee, known);
        }
        let pure = matches!(self.calls.effect(op), Effect::Pure | Effect::Scratch);
        match (op, &instruction.results[..]) {
            (Op::FailIf(revert), _) => {
                let condition = self.condition(operand(0));
                if let Some(word) = condition.constant() {
                    return (!word.is_zero()).then_some(Exit::Fail(revert));
                }
                self.facts.assume(condition, false);
                instruction.operands[0] = condition;
            }
            (_, &[result]) if pure && operands.len() <= 2 => {
                let declared = self.declared(result).and(limit_of(op));
                let (a, b, first_new) = (operand(0), operand(1), Temp(self.function.limits.len()));
                let value = match op {
                    Op::Evm(opcode) => self.compute(opcode, a, b),
                    _ => self.share((op, a, b), operands.len(), Range::ANY),
                };
                self.inherit(value, declared, first_new);
                self.replacements.insert(result, value);
                return None;
            }
            (_, results) => {
                for &result in results {
                    self.facts.declare(result, self.declared(result));
                }
            }
        }
        self.output.push(instruction);
        None
    }

    /// Passes a promise about a replaced temporary on. It lasts only if `value` is defined here.
    fn inherit(&mut self, value: Value, declared: Range, first_new: Temp) {
        if declared.max != U256::MAX {
            self.facts.narrow(value, declared);
            if let Some(temp) = value.temp().filter(|&temp| temp >= first_new) {
                self.function.limits[temp] = declared.max;
            }
        }
    }

    fn exit(&mut self, mut exit: Exit) -> Exit {
        for operand in exit.operands_mut() {
            *operand = self.resolve(*operand);
        }
        if let Exit::Branch(condition, targets) = &mut exit {
            *condition = self.condition(*condition);
            if let Some((Opcode::IsZero, inner, _)) = self.facts.definition(*condition) {
                *condition = inner;
                targets.reverse();
            }
            if let Some(word) = condition.constant() {
                exit = Exit::Jump(targets[usize::from(word.is_zero())], Vec::new());
            }
        }
        let given = match &exit {
            Exit::Jump(_, arguments) => &arguments[..],
            _ => &[],
        };
        for &target in exit.successors() {
            let ranges = given.iter().map(|&value| self.facts.range(value));
            self.incoming[target] = Some(match &self.incoming[target] {
                Some(others) => ranges.zip(others).map(|(a, b)| a.join(b)).collect(),
                None => ranges.collect(),
            });
        }
        exit
    }
}

fn limit_of(op: Op) -> Range {
    match op {
        Op::Immutable(_, bytes) => Range::up_to(ones(8 * bytes)),
        _ => Range::ANY,
    }
}
