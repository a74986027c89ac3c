//! Proves on demand that one number is below another, as in ABCD (Bodík, Gupta and Sarkar, 2000).
//!
//! The claim is that a linear form is positive. A bounded Fourier-Motzkin search eliminates its
//! newest symbol: by a check that was passed, by a law of that symbol, by going through each path
//! that it was merged from, or by its range.

use super::linear::Linear;
use super::state::{Definition, Facts, Symbol, Table};
use crate::analysis::range::Number;
use prisma_ir::BinaryOp::{self, Eq, Ge, Gt, Le, Lt};

/// The search gives up after so many eliminations, in all and in one chain.
const MAX_STEPS: usize = 32;
const MAX_DEPTH: usize = 8;
const MAX_PATHS: usize = 4;

struct Search<'a> {
    table: &'a Table,
    /// Those of the place of the claim, and of the paths that are being gone through.
    facts: Vec<&'a Facts>,
    /// Forms that are at least zero, by those facts.
    premises: Vec<Linear>,
    /// Those that have led to the claim at hand.
    used: Vec<Linear>,
    steps: usize,
}

impl Table {
    /// Whether `low <= high` follows from the facts.
    pub fn is_at_most(&self, facts: &Facts, low: &Linear, high: &Linear) -> bool {
        // Among fractions, `x + 1 > 0` is easier to prove than `x >= 0`.
        let Some(claim) = high.minus(low).and_then(|it| it.offset(1)) else {
            return false;
        };
        let mut search = Search {
            table: self,
            facts: Vec::new(),
            premises: Vec::new(),
            used: Vec::new(),
            steps: MAX_STEPS,
        };
        search.given(facts, |search| search.is_positive(&claim, MAX_DEPTH))
    }

    /// The form of an exact operation, if it is linear.
    pub fn linear(&self, op: BinaryOp, left: Symbol, right: Symbol) -> Option<Linear> {
        let (a, b) = (self.form(left), self.form(right));
        match (op, a.as_number(), b.as_number()) {
            (BinaryOp::Add, ..) => a.plus(1, &b),
            (BinaryOp::Sub, ..) => a.minus(&b),
            (BinaryOp::Mul, Some(factor), _) => b.times(factor),
            (BinaryOp::Mul, _, Some(factor)) => a.times(factor),
            (BinaryOp::Shl, _, Some(places @ 0..63)) => a.times(1 << places),
            _ => None,
        }
    }

    /// Adds the laws of any other operation. Neither operand is negative.
    pub fn add_laws(&mut self, result: Symbol, op: BinaryOp, left: Symbol, right: Symbol) {
        let [it, a, b] = [result, left, right].map(|symbol| self.form(symbol));
        let quotient = |divisor: i64| {
            let rest = a.plus(-divisor, &it);
            [
                rest.as_ref()
                    .and_then(|rest| Linear::number(divisor - 1).minus(rest)),
                rest,
            ]
        };
        let laws = match (op, b.as_number()) {
            (BinaryOp::Div, Some(divisor)) => quotient(divisor),
            (BinaryOp::Shr, Some(places @ 0..63)) => quotient(1 << places),
            (BinaryOp::Div | BinaryOp::Shr, _) => [a.minus(&it), None],
            (BinaryOp::Rem, _) => [b.minus(&it).and_then(|it| it.offset(-1)), a.minus(&it)],
            (BinaryOp::BitAnd, _) => [b.minus(&it), a.minus(&it)],
            _ => return,
        };
        self.nodes[result].laws.extend(laws.into_iter().flatten());
    }
}

impl<'a> Search<'a> {
    /// Tries a proof with further facts.
    fn given(&mut self, facts: &'a Facts, prove: impl FnOnce(&mut Self) -> bool) -> bool {
        let (table, count) = (self.table, self.premises.len());
        for (symbol, values) in &facts.0 {
            let node = &table.nodes[*symbol];
            let premises = match (node.definition, &node.form) {
                (Definition::Exact(op, a, b), _)
                    if op.is_comparison() && values.only().is_some() =>
                {
                    let (a, b) = (table.form(a), table.form(b));
                    match if values.zero { op.opposite() } else { op } {
                        // A symbol's range has all that a constant says of it.
                        _ if a.terms.len() + b.terms.len() < 2 => continue,
                        Lt => [b.minus(&a).and_then(|it| it.offset(-1)), None],
                        Gt => [a.minus(&b).and_then(|it| it.offset(-1)), None],
                        Le => [b.minus(&a), None],
                        Ge => [a.minus(&b), None],
                        Eq => [a.minus(&b), b.minus(&a)],
                        _ => continue,
                    }
                }
                // What holds of `x + 1` has been traced back to `x`.
                (_, Some(form)) if !matches!(form.terms[..], [(_, 1 | -1)]) => {
                    let end = |at| small(at).map(Linear::number);
                    let range = values.range();
                    [
                        end(range.low).and_then(|low| form.minus(&low)),
                        end(range.high).and_then(|high| high.minus(form)),
                    ]
                }
                _ => continue,
            };
            self.premises.extend(premises.into_iter().flatten());
        }
        self.facts.push(facts);
        let is_proven = prove(self);
        self.facts.pop();
        self.premises.truncate(count);
        is_proven
    }

    fn is_positive(&mut self, claim: &Linear, depth: usize) -> bool {
        if self.extreme(claim, false).is_some_and(|least| least > 0) {
            return true;
        }
        // On a path that contradicts the facts, even a false claim can be proven.
        let is_hopeless =
            self.facts.len() == 1 && self.extreme(claim, true).is_some_and(|most| most <= 0);
        let (Some(&(pivot, factor)), false, 1.., 1..) =
            (claim.terms.last(), is_hopeless, depth, self.steps)
        else {
            return false;
        };
        self.steps -= 1;
        let node = &self.table.nodes[pivot];
        let fits =
            |it: &&Linear| it.factor(pivot).signum() == factor.signum() && !self.used.contains(it);
        let premises = node
            .laws
            .iter()
            .chain(self.premises.iter().rev())
            .filter(fits);
        for premise in premises.cloned().collect::<Vec<_>>() {
            let rest = claim.times(premise.factor(pivot).abs());
            let rest = rest.and_then(|it| it.plus(-factor.abs(), &premise));
            self.used.push(premise);
            let is_proven = rest.is_some_and(|rest| self.is_positive(&rest, depth - 1));
            self.used.pop();
            if is_proven {
                return true;
            }
        }
        if let Definition::Merged(merge, _) = node.definition
            && self.on_each_path(claim, merge, depth - 1)
        {
            return true;
        }
        let end = self.end(pivot, factor < 0).map(Linear::number);
        let rest = end.and_then(|end| claim.replace(pivot, &end));
        rest.is_some_and(|rest| self.is_positive(&rest, depth - 1))
    }

    fn on_each_path(&mut self, claim: &Linear, merge: usize, depth: usize) -> bool {
        let (table, merge) = (self.table, &self.table.merges[merge]);
        merge.paths.len() <= MAX_PATHS
            && merge.paths.iter().all(|(facts, given)| {
                let mut sources = merge.made.iter().zip(given);
                let theirs = sources.try_fold(claim.clone(), |claim, (&made, &source)| {
                    claim.replace(made, &table.form(source))
                });
                theirs.is_some_and(|it| self.given(facts, |search| search.is_positive(&it, depth)))
            })
    }

    /// The largest or the smallest value of a form by the ranges alone, unless it is far out.
    fn extreme(&self, form: &Linear, is_largest: bool) -> Option<i64> {
        (form.terms.iter()).try_fold(form.constant, |sum, &(symbol, factor)| {
            sum.checked_add(factor.checked_mul(self.end(symbol, is_largest == (factor > 0))?)?)
        })
    }

    fn end(&self, symbol: Symbol, is_high: bool) -> Option<i64> {
        let ranges = (self.facts.iter()).map(|facts| self.table.values(facts, symbol).range());
        small(match is_high {
            true => ranges.map(|it| it.high).min()?,
            false => ranges.map(|it| it.low).max()?,
        })
    }
}

pub fn small(number: Number) -> Option<i64> {
    let [low, rest @ ..] = number.into_raw().into_limbs();
    let low = low.cast_signed();
    (rest == [(low >> 63).cast_unsigned(); 4] && low != i64::MIN).then_some(low)
}
