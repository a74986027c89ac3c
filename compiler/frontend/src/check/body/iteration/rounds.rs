//! The counter of a chain's loop, and the arithmetic on its bounds.

use super::Chain;
use crate::check::body::Body;
use crate::check::body::integers::div_ceil;
use crate::check::body::snippets::{like, op, set, word};
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Block, Expr, For, Label, LocalId, Stmt, Type, continues};

pub struct Rounds {
    counter: LocalId,
    start: Expr,
    end: Expr,
    ending: Ending,
    /// The distance from one round to the next, if it is not one. The end is then `Before`.
    step: Option<Expr>,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Before,
    /// `start..=end`, where the end may be the type's maximum.
    At {
        descends: bool,
    },
}

/// Apart from `counter`, these need bounds that [`Body::open_bounds`] has prepared.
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

impl Body<'_, '_> {
    pub(super) fn rounds(&mut self, start: Expr, end: Expr, ending: Ending) -> Rounds {
        Rounds {
            counter: self.locals.add_counter(start.ty.clone()),
            start,
            end,
            ending,
            step: None,
        }
    }

    pub(super) fn settle_bounds(&mut self, chain: &mut Chain) {
        let Rounds { start, end, .. } = &mut chain.rounds;
        for (name, bound) in [("start", start), ("end", end)] {
            *bound = self
                .locals
                .repeatable(name, bound.clone(), &mut chain.setup);
        }
    }

    /// Makes the bounds repeatable, the step one, and the end lie after the last round.
    pub(super) fn open_bounds(&mut self, chain: &mut Chain) {
        self.settle_bounds(chain);
        if let Some(step) = chain.rounds.step.take() {
            return self.number_the_steps(chain, &step.cast(Type::U256));
        }
        let Rounds {
            counter,
            start,
            end,
            ending: Ending::At { descends },
            ..
        } = &chain.rounds
        else {
            return;
        };
        let count = op(&distance(start, end), BinaryOp::Add, &word(1));
        let count = Expr::choose(op(start, BinaryOp::Le, end), count, word(0));
        let count = self.locals.repeatable("count", count, &mut chain.setup);
        let rounds = self.rounds(word(0), count, Ending::Before);
        let offset = rounds.counter().cast(start.ty.clone());
        let value = match descends {
            true => op(end, BinaryOp::WrappingSub, &offset),
            false => op(start, BinaryOp::WrappingAdd, &offset),
        };
        chain.stages.insert(0, Stmt::Let(*counter, value));
        chain.rounds = rounds;
    }

    pub(super) fn reverse_rounds(&mut self, chain: &mut Chain) {
        if let Ending::At { descends } = &mut chain.rounds.ending {
            *descends = !*descends;
            return;
        }
        self.open_bounds(chain);
        let Rounds {
            counter,
            start,
            end,
            ..
        } = &chain.rounds;
        let rounds = self.rounds(start.clone(), end.clone(), Ending::Before);
        let last = op(end, BinaryOp::WrappingSub, &like(1, end));
        let done = match start.as_word() {
            Some(U256::ZERO) => rounds.counter(),
            _ => op(&rounds.counter(), BinaryOp::WrappingSub, start),
        };
        chain.stages.insert(
            0,
            Stmt::Let(*counter, op(&last, BinaryOp::WrappingSub, &done)),
        );
        chain.rounds = rounds;
    }

    /// Keeps every `step`th round, from the first.
    pub(super) fn thin_rounds(&mut self, chain: &mut Chain, step: &Expr) {
        self.open_bounds(chain);
        let ty = chain.rounds.start.ty.clone();
        let fits = |word: U256| ty.as_int().is_some_and(|int| word <= int.max());
        match step.as_word() {
            Some(word) if fits(word) => chain.rounds.step = Some(Expr::word(word, ty)),
            _ if ty == Type::U256 => chain.rounds.step = Some(step.clone()),
            _ => self.number_the_steps(chain, step),
        }
    }

    fn number_the_steps(&mut self, chain: &mut Chain, step: &Expr) {
        let count = self
            .locals
            .repeatable("count", chain.rounds.count(), &mut chain.setup);
        let count = div_ceil(&count, step);
        let rounds = self.rounds(word(0), count, Ending::Before);
        let number = op(&rounds.counter(), BinaryOp::WrappingMul, step);
        chain.stages.insert(0, chain.rounds.enter(number));
        chain.rounds = rounds;
    }

    /// Makes `parts` rounds of each. Gives the number of the part.
    pub(super) fn split_rounds(&mut self, chain: &mut Chain, parts: usize) -> Expr {
        self.open_bounds(chain);
        let count = op(&chain.rounds.count(), BinaryOp::Mul, &word(parts));
        let rounds = self.rounds(word(0), count, Ending::Before);
        let [whole, part] =
            [BinaryOp::Div, BinaryOp::Rem].map(|it| op(&rounds.counter(), it, &word(parts)));
        chain.stages.insert(0, chain.rounds.enter(whole));
        chain.rounds = rounds;
        self.locals.variable("part", part, &mut chain.stages)
    }

    pub(super) fn emit_loop(
        &mut self,
        rounds: Rounds,
        label: Label,
        mut body: Block,
        out: &mut Block,
    ) {
        let item = rounds.counter();
        let Rounds {
            counter,
            start,
            end,
            ending,
            step,
        } = rounds;
        if let (Some(step), Some(int)) = (step, item.ty.as_int()) {
            let next = self.locals.variable("next", start, out);
            // No end lies beyond the largest number, so stopping there ends the loop.
            let most = Expr::word(int.max(), item.ty);
            let fits = op(
                &next,
                BinaryOp::Le,
                &op(&most, BinaryOp::WrappingSub, &step),
            );
            let advance = set(
                &next,
                Expr::choose(fits, op(&next, BinaryOp::WrappingAdd, &step), most),
            );
            body.insert(
                if continues(&body, label) {
                    0
                } else {
                    body.len()
                },
                advance,
            );
            body.insert(0, Stmt::Let(counter, next.clone()));
            return out.push(Stmt::While(label, op(&next, BinaryOp::Lt, &end), body));
        }
        let Ending::At { descends } = ending else {
            return out.push(Stmt::For(Box::new(For {
                label,
                counter,
                start,
                end,
                body,
            })));
        };
        // A flag says whether another round follows.
        let [start, end] = [start, end].map(|it| self.locals.repeatable("bound", it, out));
        let more = self
            .locals
            .variable("more", op(&start, BinaryOp::Le, &end), out);
        let (first, last, advance) = match descends {
            true => (end, start, BinaryOp::WrappingSub),
            false => (start, end, BinaryOp::WrappingAdd),
        };
        let next = self.locals.variable("next", first, out);
        let step = [
            Stmt::Let(counter, next.clone()),
            set(&more, op(&item, BinaryOp::Ne, &last)),
            set(&next, op(&next, advance, &like(1, &next))),
        ];
        body.splice(..0, step);
        out.push(Stmt::While(label, more, body));
    }
}

/// `to - from` as a `U256`, where `from <= to`.
fn distance(from: &Expr, to: &Expr) -> Expr {
    let wide = |it: &Expr| it.clone().cast(Type::U256);
    match from.as_word() {
        Some(U256::ZERO) => wide(to),
        _ => op(&wide(to), BinaryOp::WrappingSub, &wide(from)),
    }
}
