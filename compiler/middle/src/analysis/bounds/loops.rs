//! Loops. Each is walked once, from a state that holds before each of its rounds.
//!
//! That state comes from optimistic invariants, as in Houdini (Flanagan and Leino, 2001). A variable
//! is first taken to stay as it is, and then to move by a bounded step. If the end of the round
//! does not bear that out, the claim is weakened and the walk is made again.

use super::Walker;
use super::cells::{CellId, GUESSING_ROUNDS, MAX_RUNS};
use super::linear::Linear;
use super::state::{Computation, State, Symbol};
use super::values::{Usual, Values, natural};
use crate::analysis::range::{Number, Range};
use prisma_ir::BinaryOp::{Add, Le, Lt, Mul, Sub};
use prisma_ir::{Expr, ExprId, For, Label, Stmt};
use std::mem::take;

/// What one round of a loop does to a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trend {
    Stays,
    /// It adds at least the first and at most the second.
    Moves([Option<i64>; 2]),
}

const FREE: Trend = Trend::Moves([None, None]);

/// How many rounds came before the one at hand.
struct Rounds {
    form: Linear,
    range: Range,
}

/// What the end of a round has to confirm: variables, each with its symbol at the start.
struct Claims(ExprId, Vec<(CellId, Symbol)>);

impl<'a> Walker<'a> {
    pub(super) fn repeat(
        &mut self,
        stmt: &Stmt,
        label: Label,
        condition: &'a Expr,
        body: &'a [Stmt],
    ) {
        let range = Range::up_to(MAX_RUNS);
        let form = Linear::symbol(self.table.fresh(Values::within(range, Usual::Count)));
        let claims = self.enter_loop(stmt, condition.id, &Rounds { form, range });
        let done;
        [done, self.state] = self.branch(condition);
        let breaks = self.round(label, body);
        self.confirm(claims);
        self.state = self.either(breaks.into_iter().chain([done]));
    }

    pub(super) fn counted(&mut self, stmt: &Stmt, counted: &'a For) {
        let (start, end) = (self.word(&counted.start), self.word(&counted.end));
        let (first, last) = (self.values(start).range(), self.values(end).range());
        let before = self.state.clone();
        self.require(Le, end, start);
        let skipped = std::mem::replace(&mut self.state, before);

        let (low, high, older) = (first.low, last.high.max(first.low), self.table.nodes.len());
        let usual = self.values(end).usual;
        let counter = self.table.fresh(Values::within(Range { low, high }, usual));
        let form = Linear::symbol(counter).minus(&self.table.form(start));
        self.table.nodes[counter].laws.extend(form.clone());
        self.require(Lt, counter, end);
        let range = self
            .values(counter)
            .range()
            .apply(Sub, first)
            .union(Range::ZERO);
        let range = Range {
            low: Number::ZERO,
            ..range
        };
        let form =
            form.unwrap_or_else(|| Linear::symbol(self.table.fresh(Values::within(range, usual))));
        let claims = self.enter_loop(stmt, counted.start.id, &Rounds { form, range });
        self.declare(counted.counter, &[counter]);
        let mut ends = self.round(counted.label, &counted.body);
        self.confirm(claims);

        // What each round has checked of its element holds for all elements.
        let computed = self.state.computed.0.iter();
        let checked = computed.filter_map(|&(computation, element)| {
            let Computation::Element { all, at } = computation else {
                return None;
            };
            let covers = first == Range::ZERO && at.index == counter && at.length == Some(end);
            (covers && all < older).then(|| (all, self.values(element).clone()))
        });
        let checked: Vec<_> = checked.collect();
        if !self.state.is_dead {
            let one = self.table.constant(natural(1));
            let next = self.binary(Add, &counted.start.ty, counter, one);
            self.require(Le, end, next);
        }
        let finished = self.state.leave();
        let mut done = self.either([skipped, finished]);
        let mut facts = take(&mut done.facts);
        for (all, values) in checked {
            self.learn(&mut facts, all, &values);
        }
        ends.push(State { facts, ..done });
        self.state = self.either(ends);
    }

    /// Leaves what is claimed to hold before each round.
    fn enter_loop(&mut self, stmt: &Stmt, id: ExprId, rounds: &Rounds) -> Claims {
        let locals = &self.plan.program.function(self.frame.function).locals;
        let mut claims = Vec::new();
        for (cell, first) in self.forget(self.plan.footprints.of(stmt, locals).writes) {
            // Each loop can hold up the next for some rounds, so in the end nothing is claimed.
            if self.cells.round > GUESSING_ROUNDS {
                let any = self.table.fresh(Values::any(&self.cells.all[cell].ty));
                self.state.variables.set(cell, any);
                continue;
            }
            let symbol = match *self.cells.trends.entry((id, cell)).or_insert(Trend::Stays) {
                Trend::Stays => first,
                FREE => continue,
                Trend::Moves(steps) => self.moved(cell, first, steps, rounds),
            };
            self.state.variables.set(cell, symbol);
            claims.push((cell, symbol));
        }
        Claims(id, claims)
    }

    /// A variable that was `first` before the loop.
    fn moved(
        &mut self,
        cell: CellId,
        first: Symbol,
        steps: [Option<i64>; 2],
        rounds: &Rounds,
    ) -> Symbol {
        let (start, mut range) = (
            self.values(first).range(),
            Range::of_type(&self.cells.all[cell].ty),
        );
        let [least, most] = steps.map(|step| {
            let step = Range::point(Number::unchecked_from(step?));
            // No loop runs longer, and so no product is too large.
            let rounds = rounds.range.intersection(Range::up_to(MAX_RUNS))?;
            Some(start.apply(Add, step.apply(Mul, rounds)))
        });
        range.low = least.map_or(range.low, |it| it.low.max(range.low));
        range.high = most.map_or(range.high, |it| it.high.min(range.high));
        let values = self
            .cells
            .read(cell)
            .meet(&Values::within(range, Usual::Any));
        self.state.is_dead |= values.is_empty();
        let symbol = self.table.fresh(values);
        let distance = Linear::symbol(symbol).minus(&self.table.form(first));
        for (step, side) in steps.into_iter().zip([1, -1]) {
            let law = || distance.as_ref()?.plus(-step?, &rounds.form)?.times(side);
            let Some(law) = law() else { continue };
            // The number of rounds relates the variables of one loop.
            if let (Some(&(count, _)), false) = (rounds.form.terms.last(), step == Some(0)) {
                self.table.nodes[count].laws.push(law.clone());
            }
            self.table.nodes[symbol].laws.push(law);
        }
        symbol
    }

    fn confirm(&mut self, Claims(id, claims): Claims) {
        if self.state.is_dead {
            return;
        }
        for (cell, old) in claims {
            let claimed = self.cells.trends[&(id, cell)];
            let found = self.weaken(claimed, cell, old);
            if found != claimed {
                self.cells.trends.insert((id, cell), found);
                self.cells.stale.insert(self.cells.walk);
            }
        }
    }

    /// The strongest trend from `claimed` on that this round has kept.
    fn weaken(&self, claimed: Trend, id: CellId, old: Symbol) -> Trend {
        let cell = &self.cells.all[id];
        let is_number = !cell.is_many && cell.ty.as_int().is_some();
        let (steps, new) = match (claimed, self.state.variables.get(&id)) {
            (Trend::Stays, Some(&new)) if new == old => return claimed,
            (Trend::Stays, Some(&new)) if is_number => {
                let step = self.table.form(new).minus(&self.table.form(old));
                ([step.and_then(|it| it.as_number()).or(Some(0)); 2], new)
            }
            (Trend::Moves(steps), Some(&new)) => (steps, new),
            _ => return FREE,
        };
        let (old, new) = (self.table.form(old), self.table.form(new));
        let is_at_most = |a: &Linear, b: &Linear| self.table.is_at_most(&self.state.facts, a, b);
        let least = steps[0].and_then(|claimed| {
            let mut weaker = [claimed, 0, -1].into_iter().filter(|&step| step <= claimed);
            weaker.find(|&step| old.offset(step).is_some_and(|it| is_at_most(&it, &new)))
        });
        let most = steps[1].and_then(|claimed| {
            let mut weaker = [claimed, 0, 1].into_iter().filter(|&step| step >= claimed);
            weaker.find(|&step| old.offset(step).is_some_and(|it| is_at_most(&new, &it)))
        });
        Trend::Moves([least, most])
    }
}
