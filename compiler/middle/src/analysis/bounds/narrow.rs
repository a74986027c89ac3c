//! Traces what a check says of one symbol back to those that it was computed from.

use super::Walker;
use super::order::small;
use super::state::{Definition, Facts, Merge, Symbol};
use super::values::{Usual, Values, natural};
use crate::analysis::range::{Number, Range};
use prisma_ir::BinaryOp::{self, Add, BitAnd, BitOr, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};
use std::mem::take;
use std::rc::Rc;

/// How many definitions one fact is traced through.
const MAX_STEPS: usize = 48;

impl Walker<'_> {
    /// Goes on only where the symbol has one of these values.
    pub(super) fn assume(&mut self, symbol: Symbol, allowed: &Values) {
        let mut facts = take(&mut self.state.facts);
        self.steps = MAX_STEPS;
        self.state.is_dead |= self.narrow(&mut facts, symbol, allowed).is_none();
        self.state.facts = facts;
    }

    /// Gives nothing if the symbol can have none of these values.
    fn narrow(&mut self, facts: &mut Facts, symbol: Symbol, allowed: &Values) -> Option<()> {
        let old = self.table.values(facts, symbol);
        let new = Some(old.meet(allowed)).filter(|new| !new.is_empty())?;
        let definition = self.table.nodes[symbol].definition;
        if new == **old || matches!(definition, Definition::Constant(_)) {
            return Some(());
        }
        let new = Rc::new(new);
        facts.set(symbol, new.clone());
        let Some(steps) = self.steps.checked_sub(1) else {
            return Some(());
        };
        self.steps = steps;
        match definition {
            Definition::Exact(op, left, right) if op.is_comparison() && new.only().is_some() => {
                self.enumerate(facts, symbol, !new.zero);
                self.compare(
                    facts,
                    if new.zero { op.opposite() } else { op },
                    left,
                    right,
                )
            }
            Definition::Exact(op, left, right) => self.operands(facts, op, [left, right], &new),
            Definition::Element(support, index) if !new.zero => {
                let written = self.cells.read(support).clone();
                self.narrow(facts, index, &written.without_guesses())
            }
            Definition::Merged(merge, position) => {
                self.paths(facts, &self.table.merges[merge].clone(), position, &new)
            }
            _ => Some(()),
        }
    }

    fn compare(&mut self, facts: &mut Facts, op: BinaryOp, a: Symbol, b: Symbol) -> Option<()> {
        for (op, this, other) in [(op, a, b), (op.mirrored(), b, a)] {
            let [ours, theirs] = [this, other].map(|symbol| self.table.values(facts, symbol));
            self.narrow(facts, this, &ours.satisfying(op, theirs))?;
        }
        Some(())
    }

    fn operands(
        &mut self,
        facts: &mut Facts,
        op: BinaryOp,
        [left, right]: [Symbol; 2],
        result: &Values,
    ) -> Option<()> {
        let [a, b] = [left, right].map(|symbol| self.table.values(facts, symbol).range());
        let (range, truth) = (result.range(), Range::up_to(1));
        let [a, b] = match op {
            Add => [range.apply(Sub, b), range.apply(Sub, a)],
            Sub => [range.apply(Add, b), a.apply(Sub, range)],
            Div if !a.low.is_negative() && b.low.is_positive() => {
                let multiples = range.apply(Add, truth).apply(Mul, b);
                let high = multiples.high - Number::ONE;
                [Range { high, ..multiples }.intersection(a)?, b]
            }
            BitAnd if !result.zero && a.union(b).within(truth) => [Range::truth(true); 2],
            BitOr if range == Range::ZERO => [range; 2],
            _ => return Some(()),
        };
        self.narrow(facts, left, &Values::within(a, Usual::Any))?;
        self.narrow(facts, right, &Values::within(b, Usual::Any))
    }

    /// Learns what all the paths into a merge have in common that can give one of these values.
    fn paths(
        &mut self,
        facts: &mut Facts,
        merge: &Merge,
        at: usize,
        allowed: &Values,
    ) -> Option<()> {
        if merge.paths.len() > MAX_STEPS {
            return Some(());
        }
        let mut common: Option<Facts> = None;
        for (theirs, given) in &merge.paths {
            let mut theirs = theirs.clone();
            if self.narrow(&mut theirs, given[at], allowed).is_none() {
                continue;
            }
            for (&made, &source) in merge.made.iter().zip(given) {
                theirs.set(made, self.table.values(&theirs, source).clone());
            }
            match &mut common {
                Some(common) => common.join(&theirs),
                None => common = Some(theirs),
            }
        }
        for (symbol, values) in common?.0 {
            self.learn(facts, symbol, &values);
        }
        Some(())
    }

    /// Adds a fact without tracing it. It may contradict others, if it is about the elements of an
    /// empty sequence.
    pub(super) fn learn(&self, facts: &mut Facts, symbol: Symbol, values: &Values) {
        let old = self.table.values(facts, symbol);
        if !std::ptr::eq(&**old, values) {
            let new = old.meet(values);
            if !new.is_empty() && new != **old {
                facts.set(symbol, Rc::new(new));
            }
        }
    }

    /// Tries a condition on each number that can index a long array, for each symbol that it
    /// depends on alone.
    fn enumerate(&mut self, facts: &mut Facts, condition: Symbol, holds: bool) {
        if self.plan.longest == 0 || self.table.nodes[condition].basis.1 < 2 {
            return;
        }
        let mut given = condition;
        while let Some((_, left, right)) = self.operation(given) {
            let is_constant = matches!(self.table.nodes[left].definition, Definition::Constant(_));
            given = if is_constant { right } else { left };
            let agrees = |index| {
                let truth = self.evaluate(condition, given, index as i64);
                truth.is_none_or(|it| (it != 0) == holds)
            };
            let values = self.table.values(facts, given);
            facts.set(given, Rc::new(values.retain(self.plan.longest, agrees)));
        }
    }

    /// How a symbol is computed, if all of that comes from one other.
    fn operation(&self, symbol: Symbol) -> Option<(BinaryOp, Symbol, Symbol)> {
        let node = &self.table.nodes[symbol];
        match node.definition {
            Definition::Exact(op, left, right) if node.basis.0 != symbol => Some((op, left, right)),
            _ => None,
        }
    }

    /// The value of a symbol, if that of `given` decides it.
    fn evaluate(&self, symbol: Symbol, given: Symbol, value: i64) -> Option<i64> {
        if symbol == given {
            return Some(value);
        }
        if let Definition::Constant(constant) = self.table.nodes[symbol].definition {
            return small(constant);
        }
        let (op, left, right) = self.operation(symbol)?;
        let a = self.evaluate(left, given, value)?;
        let b = self.evaluate(right, given, value)?;
        match op {
            Add => a.checked_add(b),
            Sub => a.checked_sub(b),
            Mul => a.checked_mul(b),
            Div => a.checked_div(b),
            Rem => a.checked_rem(b),
            BitAnd => Some(a & b),
            BitOr => Some(a | b),
            Eq => Some((a == b).into()),
            Ne => Some((a != b).into()),
            Lt => Some((a < b).into()),
            Le => Some((a <= b).into()),
            Gt => Some((a > b).into()),
            Ge => Some((a >= b).into()),
            _ => None,
        }
    }

    pub(super) fn truth(&mut self, holds: bool) -> Symbol {
        self.table.constant(natural(holds.into()))
    }
}

impl Values {
    /// Only the numbers.
    pub(super) fn without_guesses(self) -> Values {
        Values {
            origins: None,
            usual: Usual::Any,
            ..self
        }
    }
}
