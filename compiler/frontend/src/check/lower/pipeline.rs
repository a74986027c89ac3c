//! An iterator, from its source to `for` or another consumer. It becomes one loop, and one more
//! inside it for each `flat_map`.
//!
//! An adapter changes the loop's bounds where that cannot be told from Rust's way of skipping items,
//! and otherwise adds statements to its body.

use super::snippets::{op, when, word};
use super::subject::Subject;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Block, Code, Expr, Label, LocalId, Stmt, Type};

#[derive(Clone)]
pub struct Pipeline {
    /// Runs before the loop.
    pub setup: Block,
    /// The locals that `setup` copies collections into.
    pub copies: Vec<LocalId>,
    pub rounds: Rounds,
    pub label: Label,
    /// The loops inside that one, outermost first.
    pub inner: Vec<InnerLoop>,
    /// Runs first in each round of the innermost loop, and gives `item` its value or leaves the round.
    pub stages: Block,
    pub item: Subject,
    /// Each round gives an item.
    pub is_dense: bool,
    /// `stages` holds the user's code, so no round may be left out.
    pub has_closures: bool,
    /// Running the rounds backwards is what `rev` means.
    pub is_reversible: bool,
}

#[derive(Clone)]
pub struct InnerLoop {
    /// Runs before it, in each round of the loop around it.
    pub setup: Block,
    pub copies: Vec<LocalId>,
    pub rounds: Rounds,
    pub label: Label,
}

impl Pipeline {
    /// Of the loop whose rounds give the items.
    pub fn innermost(&self) -> Label {
        self.inner.last().map_or(self.label, |it| it.label)
    }

    /// Goes on with the items of `other` in place of each of its own.
    pub fn nest(&mut self, other: Pipeline) {
        let mut setup = std::mem::replace(&mut self.stages, other.stages);
        setup.extend(other.setup);
        self.inner.push(InnerLoop {
            setup,
            copies: other.copies,
            rounds: other.rounds,
            label: other.label,
        });
        self.inner.extend(other.inner);
        self.item = other.item;
        (self.is_dense, self.has_closures, self.is_reversible) = (false, true, false);
    }

    /// Goes on to the next round if the condition holds.
    pub fn drop_if(&mut self, condition: Expr, mut before: Vec<Stmt>) {
        before.push(Stmt::Continue(self.innermost()));
        self.stages.push(when(condition, before));
        self.is_dense = false;
    }

    /// Whether its bounds alone say which items it has, and leaving any out cannot be noticed.
    pub fn is_plain(&self) -> bool {
        let is_open = matches!(self.rounds.ending, Ending::Before);
        let only_names = self.stages.iter().all(|stmt| {
            matches!(stmt, Stmt::Let(..)) && !stmt.any_stmt(|it| matches!(it, Stmt::Require(..)))
        });
        self.is_dense && !self.has_closures && self.is_reversible && is_open && only_names
    }

    pub fn stop_if(&self, condition: Expr) -> Stmt {
        when(condition, vec![Stmt::Break(self.label)])
    }
}

/// The counter of the loop, and its bounds.
#[derive(Clone)]
pub struct Rounds {
    pub counter: LocalId,
    pub start: Expr,
    pub end: Expr,
    pub ending: Ending,
    /// The distance from one round to the next, if it is not one. The end is then `Before`.
    pub step: Option<Expr>,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Before,
    /// `start..=end`, where the end may be the type's maximum.
    At {
        descends: bool,
    },
}

/// Apart from `counter`, these need bounds that are repeatable and open at the end.
impl Rounds {
    pub fn counter(&self) -> Expr {
        Expr::local(self.counter, self.start.ty.clone())
    }

    /// Needs only repeatable bounds.
    pub fn has_any(&self) -> Expr {
        match self.ending {
            Ending::Before => op(&self.start, BinaryOp::Lt, &self.end),
            Ending::At { .. } => op(&self.start, BinaryOp::Le, &self.end),
        }
    }

    /// The number of this round, from zero, as a `U256`.
    pub fn number(&self) -> Expr {
        distance(&self.start, &self.counter())
    }

    /// How many there are, as a `U256`.
    pub fn count(&self) -> Expr {
        let count = distance(&self.start, &self.end);
        match self.is_from_zero() {
            true => count,
            false => Expr::choose(op(&self.start, BinaryOp::Lt, &self.end), count, word(0)),
        }
    }

    /// Gives the counter the value that it has in the round with this number.
    pub fn enter(&self, number: Expr) -> Stmt {
        Stmt::Let(self.counter, self.value_at(number))
    }

    pub fn skip(&mut self, count: Expr) {
        self.start = match self.is_from_zero() && self.start.ty == Type::U256 {
            true => count,
            false => self.bound_at(count),
        };
    }

    pub fn take(&mut self, count: Expr) {
        self.end = self.bound_at(count);
    }

    pub fn leave_out_last(&mut self, count: usize) {
        let (all, count) = (self.count(), word(count));
        let rest = self.value_at(op(&all, BinaryOp::WrappingSub, &count));
        self.end = Expr::choose(op(&count, BinaryOp::Lt, &all), rest, self.start.clone());
    }

    fn bound_at(&self, number: Expr) -> Expr {
        let is_inside = op(&number, BinaryOp::Lt, &self.count());
        Expr::choose(is_inside, self.value_at(number), self.end.clone())
    }

    fn value_at(&self, number: Expr) -> Expr {
        let offset = number.cast(self.start.ty.clone());
        match self.is_from_zero() {
            true => offset,
            false => op(&self.start, BinaryOp::WrappingAdd, &offset),
        }
    }

    fn is_from_zero(&self) -> bool {
        self.start.ty.is_unsigned() && self.start.as_word() == Some(U256::ZERO)
    }
}

/// `to - from` as a `U256`, where `from <= to`.
pub fn distance(from: &Expr, to: &Expr) -> Expr {
    let wide = |it: &Expr| it.clone().cast(Type::U256);
    match from.as_word() {
        Some(U256::ZERO) => wide(to),
        _ => op(&wide(to), BinaryOp::WrappingSub, &wide(from)),
    }
}
