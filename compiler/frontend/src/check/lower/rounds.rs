//! The bounds of a pipeline's loop, and the loop itself.

use super::Lower;
use super::pipeline::{Ending, Pipeline, Rounds, distance};
use super::snippets::{div_ceil, is_zero, like, may_change, op, set, word};
use alloy_primitives::U256;
use prisma_ir::{
    BinaryOp, Block, Code, Expr, ExprKind, For, Label, Root, Stmt, Type, continues, rebase,
};

impl Lower<'_, '_> {
    pub(super) fn rounds(&mut self, start: Expr, end: Expr, ending: Ending) -> Rounds {
        Rounds {
            counter: self.locals.add_counter(start.ty.clone()),
            start,
            end,
            ending,
            step: None,
        }
    }

    pub(super) fn settle_bounds(&mut self, pipeline: &mut Pipeline) {
        let Rounds { start, end, .. } = &mut pipeline.rounds;
        for (name, bound) in [("start", start), ("end", end)] {
            *bound = self
                .locals
                .repeatable(name, bound.clone(), &mut pipeline.setup);
        }
    }

    /// Makes the bounds repeatable, the step one, and the end lie after the last round.
    pub(super) fn open_bounds(&mut self, pipeline: &mut Pipeline) {
        self.settle_bounds(pipeline);
        for bound in [&pipeline.rounds.start, &pipeline.rounds.end] {
            self.require_range(bound, &mut pipeline.setup);
        }
        if let Some(step) = pipeline.rounds.step.take() {
            return self.number_the_steps(pipeline, &step.cast(Type::U256));
        }
        let Rounds {
            counter,
            start,
            end,
            ending: Ending::At { descends },
            ..
        } = &pipeline.rounds
        else {
            return;
        };
        let count = op(&distance(start, end), BinaryOp::Add, &word(1));
        let count = Expr::choose(op(start, BinaryOp::Le, end), count, word(0));
        let count = self.locals.repeatable("count", count, &mut pipeline.setup);
        let rounds = self.rounds(word(0), count, Ending::Before);
        let offset = rounds.counter().cast(start.ty.clone());
        let value = match descends {
            true => op(end, BinaryOp::WrappingSub, &offset),
            false => op(start, BinaryOp::WrappingAdd, &offset),
        };
        pipeline.stages.insert(0, Stmt::Let(*counter, value));
        pipeline.rounds = rounds;
    }

    pub(super) fn reverse_rounds(&mut self, pipeline: &mut Pipeline) {
        if let Ending::At { descends } = &mut pipeline.rounds.ending {
            *descends = !*descends;
            return;
        }
        self.open_bounds(pipeline);
        let Rounds {
            counter,
            start,
            end,
            ..
        } = &pipeline.rounds;
        let rounds = self.rounds(start.clone(), end.clone(), Ending::Before);
        let last = op(end, BinaryOp::WrappingSub, &like(1, end));
        let done = match start.as_word() {
            Some(U256::ZERO) => rounds.counter(),
            _ => op(&rounds.counter(), BinaryOp::WrappingSub, start),
        };
        pipeline.stages.insert(
            0,
            Stmt::Let(*counter, op(&last, BinaryOp::WrappingSub, &done)),
        );
        pipeline.rounds = rounds;
    }

    /// Keeps every `step`th round, from the first.
    pub(super) fn thin_rounds(&mut self, pipeline: &mut Pipeline, step: &Expr) {
        self.open_bounds(pipeline);
        let ty = pipeline.rounds.start.ty.clone();
        let fits = |word: U256| ty.as_int().is_some_and(|int| word <= int.max());
        match step.as_word() {
            Some(word) if fits(word) => pipeline.rounds.step = Some(Expr::word(word, ty)),
            _ if ty == Type::U256 => pipeline.rounds.step = Some(step.clone()),
            _ => self.number_the_steps(pipeline, step),
        }
    }

    fn number_the_steps(&mut self, pipeline: &mut Pipeline, step: &Expr) {
        let count = self
            .locals
            .repeatable("count", pipeline.rounds.count(), &mut pipeline.setup);
        let count = div_ceil(&count, step);
        let rounds = self.rounds(word(0), count, Ending::Before);
        let number = op(&rounds.counter(), BinaryOp::WrappingMul, step);
        pipeline.stages.insert(0, pipeline.rounds.enter(number));
        pipeline.rounds = rounds;
    }

    /// Makes `parts` rounds of each. Gives the number of the part.
    pub(super) fn split_rounds(&mut self, pipeline: &mut Pipeline, parts: usize) -> Expr {
        self.open_bounds(pipeline);
        let count = op(&pipeline.rounds.count(), BinaryOp::Mul, &word(parts));
        let rounds = self.rounds(word(0), count, Ending::Before);
        let [whole, part] =
            [BinaryOp::Div, BinaryOp::Rem].map(|it| op(&rounds.counter(), it, &word(parts)));
        pipeline.stages.insert(0, pipeline.rounds.enter(whole));
        pipeline.rounds = rounds;
        self.locals.variable("part", part, &mut pipeline.stages)
    }

    /// Starts over after the last round. The pipeline has no state but its counter.
    pub(super) fn repeat_rounds(&mut self, pipeline: &mut Pipeline) {
        self.open_bounds(pipeline);
        let count = self
            .locals
            .repeatable("count", pipeline.rounds.count(), &mut pipeline.setup);
        let end = Expr::choose(is_zero(&count), word(0), Expr::word(U256::MAX, Type::U256));
        let rounds = self.rounds(word(0), end, Ending::Before);
        let number = op(&rounds.counter(), BinaryOp::Rem, &count);
        pipeline.stages.insert(0, pipeline.rounds.enter(number));
        (pipeline.rounds, pipeline.is_reversible) = (rounds, false);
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

    /// Evaluates an argument once, before the loop and after all that stands before it.
    pub(super) fn before_loop(&mut self, pipeline: &mut Pipeline, name: &str, value: Expr) -> Expr {
        self.settle_bounds(pipeline);
        self.locals.repeatable(name, value, &mut pipeline.setup)
    }

    /// The loop that runs `body` for each item.
    pub(super) fn close(&mut self, mut pipeline: Pipeline, body: Block) -> Block {
        pipeline.stages.extend(body);
        for mut inner in pipeline.inner.into_iter().rev() {
            self.emit_loop(inner.rounds, inner.label, pipeline.stages, &mut inner.setup);
            elide_copies(inner.copies, &mut inner.setup);
            pipeline.stages = inner.setup;
        }
        let mut out = pipeline.setup;
        self.emit_loop(pipeline.rounds, pipeline.label, pipeline.stages, &mut out);
        elide_copies(pipeline.copies, &mut out);
        out
    }
}

/// Lets code read the collections that it leaves as they are in place of their `copies`.
pub fn elide_copies(copies: Vec<prisma_ir::LocalId>, out: &mut Block) {
    for copy in copies {
        let declares = |it: &Stmt| matches!(it, Stmt::Let(local, _) if *local == copy);
        let position = out.iter().position(declares).expect("`setup` declares it");
        let mut rest = out.split_off(position + 1);
        if let Some(Stmt::Let(
            _,
            Expr {
                kind: ExprKind::Read(original),
                ..
            },
        )) = out.last()
            && !may_change(&rest, original.root)
        {
            rest.rewrite_places(|place, _| {
                if place.root == Root::Local(copy) {
                    rebase(place, original);
                }
            });
            out.pop();
        }
        out.extend(rest);
    }
}
