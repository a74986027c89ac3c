//! The methods that make one iterator of another.

use super::Lower;
use super::decision::Claim;
use super::flatten::hoist;
use super::pipeline::{Ending, Pipeline};
use super::snippets::{increment, not_zero, op, require, set, word};
use super::subject::{Home, Mode, Subject};
use crate::check::thir::{Kind, MethodCall, Node};
use prisma_ir::{BinaryOp, Block, Expr, Panic, Stmt, Type, negate};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// As `adapt`. A `move` closure takes its copies before the loop, which may change the originals.
    pub(super) fn adapt_moving(
        &mut self,
        call: &MethodCall,
        mut pipeline: Pipeline,
        item: &Type,
    ) -> Option<Pipeline> {
        match call.arguments.first().map(|it| &it.kind) {
            Some(Kind::Closure(closure)) if !closure.moved.is_empty() => self.scoped(|this| {
                this.settle_bounds(&mut pipeline);
                this.capture(closure, &mut pipeline.setup);
                this.adapt(call, &call.name, pipeline, item)
            }),
            _ => self.adapt(call, &call.name, pipeline, item),
        }
    }

    /// Applies the adapter `name` with the arguments of `call`. The new items have type `item`.
    pub(super) fn adapt(
        &mut self,
        call: &MethodCall,
        name: &str,
        mut pipeline: Pipeline,
        item: &Type,
    ) -> Option<Pipeline> {
        let (at, arguments) = (&call.span, &call.arguments);
        match name {
            "skip" | "take" | "step_by" => {
                let count = self.expr(&arguments[0]).cast(Type::U256);
                let count = self.before_loop(&mut pipeline, "count", count);
                self.require_range(&count, &mut pipeline.setup);
                match name {
                    "skip" => self.skip_items(&mut pipeline, count),
                    "take" => self.take_items(&mut pipeline, count),
                    _ => self.step_by(&mut pipeline, count),
                }
            }
            "chain" => return self.chain(at, pipeline, &arguments[0]),
            "zip" => {
                // Rust may or may not ask the longer one for an item too many.
                if pipeline.is_dense && pipeline.has_closures {
                    self.require_repeatable(at, name, pipeline.stages.clone());
                }
                self.zip(&mut pipeline, &arguments[0])?;
            }
            "map" | "filter_map"
                if let Some(mapped) =
                    self.pass_references(&arguments[0], &pipeline.item, &mut pipeline.stages) =>
            {
                (pipeline.item, pipeline.has_closures) = (mapped?, true);
                if name == "filter_map" {
                    keep_payloads(&mut pipeline);
                }
            }
            "map" | "filter_map" => {
                let mapped = self.apply(&arguments[0], &[&pipeline.item], Claim::Glance);
                pipeline.item = self.settle(mapped, &mut pipeline.stages);
                pipeline.has_closures = true;
                if name == "filter_map" {
                    keep_payloads(&mut pipeline);
                }
            }
            "filter" | "skip_while" | "take_while" => {
                let holds = self.holds(&arguments[0], &pipeline.item);
                self.select_items(&mut pipeline, name, holds);
            }
            "rev" if !pipeline.is_reversible => {
                let message = "`rev` cannot follow these adapters in one loop";
                return self.fail(
                    at,
                    message,
                    "move it before the first closure, or `collect` first",
                );
            }
            "rev" => self.reverse_rounds(&mut pipeline),
            "enumerate" => {
                let number = self.item_number(&mut pipeline);
                let number = self.as_count(number, item.members()[0]);
                let number = self.locals.variable("number", number, &mut pipeline.stages);
                pipeline.item = Subject::tuple(vec![number.into(), pipeline.item]);
            }
            "flatten" => self.flatten(&mut pipeline),
            "flat_map" => self.flat_map(&mut pipeline, &arguments[0])?,
            "cycle" if !pipeline.is_dense || pipeline.has_closures => {
                let message = "`cycle` cannot follow these adapters in one loop";
                return self.fail(
                    at,
                    message,
                    "move it before the first closure, or `collect` first",
                );
            }
            "cycle" => self.repeat_rounds(&mut pipeline),
            "into_iter" => {}
            _ => {
                if let Home::Place(spot) = &mut pipeline.item.home {
                    spot.mode = Mode::View;
                }
            }
        }
        Some(pipeline)
    }

    /// Applies a closure to an item with references, if it is written so that it may give them back.
    pub(super) fn pass_references(
        &mut self,
        node: &Node,
        item: &Subject,
        out: &mut Block,
    ) -> Option<Option<Subject>> {
        let Kind::Closure(closure) = &node.kind else {
            return None;
        };
        let body = match &closure.body.kind {
            Kind::Block(statements, value) if statements.is_empty() => value,
            _ => &closure.body,
        };
        let passes = matches!(
            body.kind,
            Kind::Tuple(_) | Kind::Variable(_) | Kind::BorrowMut(_) | Kind::Construct(Some(_), _)
        ) || matches!(&body.kind, Kind::Method(call) if call.name.ends_with("_mut"));
        (passes && !closure.has_return && item.home.holds_reference()).then(|| {
            self.scoped(|this| {
                this.capture(closure, out);
                this.bind_subject(&closure.parameters[0], item, Claim::Glance, out)?;
                this.parts_of(body, out)
            })
        })
    }

    /// How many items came before this one, as a `U256`.
    pub(super) fn item_number(&mut self, pipeline: &mut Pipeline) -> Expr {
        if pipeline.is_dense {
            self.open_bounds(pipeline);
            return pipeline.rounds.number();
        }
        pipeline.is_reversible = false;
        let count = self.locals.variable("count", word(0), &mut pipeline.setup);
        let number = self
            .locals
            .variable("number", count.clone(), &mut pipeline.stages);
        pipeline.stages.push(increment(&count));
        number
    }

    pub(super) fn skip_items(&mut self, pipeline: &mut Pipeline, count: Expr) {
        if pipeline.is_dense && !pipeline.has_closures {
            self.open_bounds(pipeline);
            return pipeline.rounds.skip(count);
        }
        let skipped = self
            .locals
            .variable("skipped", word(0), &mut pipeline.setup);
        pipeline.drop_if(
            op(&skipped, BinaryOp::Lt, &count),
            vec![increment(&skipped)],
        );
        pipeline.is_reversible = false;
    }

    fn take_items(&mut self, pipeline: &mut Pipeline, count: Expr) {
        pipeline.is_reversible &= !pipeline.has_closures;
        if pipeline.is_dense {
            self.open_bounds(pipeline);
            return pipeline.rounds.take(count);
        }
        // It stops before it asks for an item too many.
        let taken = self.locals.variable("taken", word(0), &mut pipeline.setup);
        let stop = pipeline.stop_if(op(&taken, BinaryOp::Eq, &count));
        let outer = pipeline.inner.iter_mut().map(|it| &mut it.setup);
        for round in outer.chain([&mut pipeline.stages]) {
            round.insert(0, stop.clone());
        }
        pipeline.stages.push(increment(&taken));
        pipeline.is_reversible = false;
    }

    fn step_by(&mut self, pipeline: &mut Pipeline, step: Expr) {
        pipeline
            .setup
            .push(require(not_zero(&step), Panic::Assertion));
        if pipeline.is_dense && !pipeline.has_closures {
            return self.thin_rounds(pipeline, &step);
        }
        let number = self.item_number(pipeline);
        pipeline.drop_if(not_zero(&op(&number, BinaryOp::Rem, &step)), Vec::new());
        pipeline.is_reversible = false;
    }

    fn zip(&mut self, pipeline: &mut Pipeline, node: &Node) -> Option<()> {
        self.settle_bounds(pipeline);
        let mut other = self.pipeline(node)?;
        if !other.is_dense {
            let help = "put the one that is filtered first, or `collect` it";
            return self.fail(
                &node.span,
                "`zip` cannot take an iterator that leaves items out",
                help,
            );
        }
        self.open_bounds(&mut other);
        pipeline.setup.append(&mut other.setup);
        pipeline.copies.append(&mut other.copies);
        pipeline.has_closures |= other.has_closures;
        pipeline.is_reversible &= !pipeline.has_closures;
        let count = self.before_loop(pipeline, "count", other.rounds.count());
        let number = self.item_number(pipeline);
        match pipeline.is_dense {
            true => pipeline.rounds.take(count),
            false => pipeline
                .stages
                .push(pipeline.stop_if(op(&number, BinaryOp::Eq, &count))),
        }
        pipeline.stages.push(other.rounds.enter(number));
        pipeline.stages.append(&mut other.stages);
        pipeline.item = Subject::tuple(vec![pipeline.item.clone(), other.item]);
        Some(())
    }

    /// One loop for both. Each round runs the stages of one.
    fn chain(&mut self, at: &dyn Spanned, mut first: Pipeline, node: &Node) -> Option<Pipeline> {
        self.open_bounds(&mut first);
        let mut second = self.pipeline(node)?;
        if !first.is_dense || !second.is_dense {
            return self.fail(
                at,
                "`chain` cannot take an iterator that leaves items out",
                "filter after it, or `collect` first",
            );
        }
        self.open_bounds(&mut second);
        first.setup.append(&mut second.setup);
        first.copies.append(&mut second.copies);
        let before = self
            .locals
            .repeatable("count", first.rounds.count(), &mut first.setup);
        // The second may be endless.
        let room = Expr::unary(prisma_ir::UnaryOp::Not, before.clone());
        let after = self
            .locals
            .repeatable("count", second.rounds.count(), &mut first.setup);
        let after = Expr::choose(op(&after, BinaryOp::Lt, &room), after, room);
        let rounds = self.rounds(
            word(0),
            op(&before, BinaryOp::WrappingAdd, &after),
            Ending::Before,
        );
        let (round, mut stages) = (rounds.counter(), Vec::new());
        let item =
            self.locals
                .variable("item", Expr::zero(first.item.value.ty.clone()), &mut stages);
        let mut branch = |part: &Pipeline, number: Expr| {
            let value = self.owned(at, part.item.clone())?;
            Some(
                [
                    vec![part.rounds.enter(number)],
                    part.stages.clone(),
                    vec![set(&item, value)],
                ]
                .concat(),
            )
        };
        let (then, otherwise) = (
            branch(&first, round.clone())?,
            branch(&second, op(&round, BinaryOp::WrappingSub, &before))?,
        );
        stages.push(Stmt::If(op(&round, BinaryOp::Lt, &before), then, otherwise));
        Some(Pipeline {
            rounds,
            stages,
            item: item.into(),
            has_closures: first.has_closures || second.has_closures,
            is_reversible: first.is_reversible && second.is_reversible,
            ..first
        })
    }

    fn select_items(&mut self, pipeline: &mut Pipeline, name: &str, holds: Expr) {
        pipeline.has_closures = true;
        pipeline.is_reversible &= name == "filter";
        match name {
            "filter" => {
                let holds = hoist(holds, &mut pipeline.stages);
                pipeline.drop_if(negate(holds), Vec::new());
            }
            "take_while" => {
                let holds = hoist(holds, &mut pipeline.stages);
                pipeline.stages.push(pipeline.stop_if(negate(holds)));
                pipeline.is_dense = false;
            }
            _ => {
                let skips = self
                    .locals
                    .variable("skips", Expr::bool(true), &mut pipeline.setup);
                pipeline.drop_if(op(&skips, BinaryOp::And, &holds), Vec::new());
                pipeline.stages.push(set(&skips, Expr::bool(false)));
            }
        }
    }
}

/// Of items that are `Option`s.
pub fn keep_payloads(pipeline: &mut Pipeline) {
    pipeline.drop_if(negate(pipeline.item.part(0).value), Vec::new());
    pipeline.item = pipeline.item.part(1);
}
