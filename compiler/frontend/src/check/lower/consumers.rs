//! The methods that run an iterator to its end, or to the item that they look for.

use super::Lower;
use super::decision::Claim;
use super::flatten::{effect, hoist, statements};
use super::link::Link;
use super::order::ordered;
use super::pipeline::Pipeline;
use super::rounds::elide_copies;
use super::snippets::{increment, op, set, when, word};
use super::subject::{Home, Subject};
use crate::check::thir::{Kind, MethodCall, Node};
use prisma_ir::{BinaryOp, Block, Builtin, Expr, IntType, Place, Stmt, Type, negate};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// `ty` is the type of the result.
    pub(super) fn consume(
        &mut self,
        call: &MethodCall,
        mut pipeline: Pipeline,
        ty: &Type,
    ) -> Option<Link> {
        let (name, arguments) = (call.name.as_str(), &call.arguments);
        if let ("sum" | "product" | "collect", Some(total)) = (name, ty.as_option()) {
            return self.consume_payloads(call, pipeline, total);
        }
        let value = match name {
            "fold" => self.fold(pipeline, &arguments[0], &arguments[1]),
            "collect" => self.gather(&call.receiver.span, pipeline, ty)?,
            "count" if pipeline.is_plain() => {
                self.open_bounds(&mut pipeline);
                let count =
                    self.locals
                        .variable("count", pipeline.rounds.count(), &mut pipeline.setup);
                pipeline.rounds.end = pipeline.rounds.start.clone();
                Expr::block(self.close(pipeline, Vec::new()), self.as_count(count, ty))
            }
            "count" => {
                let count = self.locals.variable("count", word(0), &mut pipeline.setup);
                let out = self.close(pipeline, vec![increment(&count)]);
                Expr::block(out, self.as_count(count, ty))
            }
            "sum" | "product" => {
                let (start, operation) = if name == "sum" {
                    (0, BinaryOp::Add)
                } else {
                    (1, BinaryOp::Mul)
                };
                let total =
                    self.locals
                        .declare(name, Expr::number(start, ty.clone()), &mut pipeline.setup);
                let update =
                    Stmt::Update(Place::local(total), operation, pipeline.item.value.clone());
                Expr::block(
                    self.close(pipeline, vec![update]),
                    Expr::local(total, ty.clone()),
                )
            }
            "any" | "all" => {
                let holds = self.holds(&arguments[0], &pipeline.item);
                let holds = hoist(holds, &mut pipeline.stages);
                match name {
                    "any" => self.search(pipeline, holds),
                    _ => negate(self.search(pipeline, negate(holds))),
                }
            }
            "for_each" => {
                let value = self.apply(&arguments[0], &[&pipeline.item], Claim::Glance);
                effect(self.close(pipeline, statements(value)))
            }
            _ if name.starts_with("min") || name.starts_with("max") => {
                return self.extreme(call, pipeline);
            }
            _ => return self.pick(call, pipeline, ty.as_option()?),
        };
        Some(value.into())
    }

    /// Consumes `Option`s up to the first `None`, which is then the result.
    fn consume_payloads(
        &mut self,
        call: &MethodCall,
        mut pipeline: Pipeline,
        ty: &Type,
    ) -> Option<Link> {
        let mut out = Vec::new();
        let is_some = self.locals.variable("is_some", Expr::bool(true), &mut out);
        let stop = vec![
            set(&is_some, Expr::bool(false)),
            Stmt::Break(pipeline.label),
        ];
        pipeline
            .stages
            .push(when(negate(pipeline.item.part(0).value), stop));
        pipeline.item = pipeline.item.part(1);
        let total = self.consume(call, pipeline, ty)?;
        let total = self.linked_operand(&call.span, total)?;
        let total = self.read(&call.span, total)?;
        let total = self.settle(total, &mut out);
        Some(Link::optional(out, is_some, total))
    }

    /// `len`, which runs no closure, and leaves an iterator with a name as it is.
    pub(super) fn exact_length(&mut self, call: &MethodCall, ty: &Type) -> Option<Expr> {
        let mut pipeline = self.pipeline(&call.receiver)?;
        if !std::mem::replace(&mut pipeline.is_dense, true) {
            let message = "this needs an iterator that leaves no items out";
            self.error(
                &call.span,
                message,
                "write `count()`, or `collect` it first",
            );
        }
        if let Kind::Iterator(variable) = call.receiver.kind {
            self.iterators.insert(variable, pipeline.clone());
        }
        self.open_bounds(&mut pipeline);
        let count = self
            .locals
            .variable("count", pipeline.rounds.count(), &mut pipeline.setup);
        elide_copies(pipeline.copies, &mut pipeline.setup);
        Some(Expr::block(pipeline.setup, self.as_count(count, ty)))
    }

    /// Whether `test` holds for some item.
    pub(super) fn search(&mut self, mut pipeline: Pipeline, test: Expr) -> Expr {
        let found = self
            .locals
            .variable("found", Expr::bool(false), &mut pipeline.setup);
        let hit = vec![set(&found, Expr::bool(true)), Stmt::Break(pipeline.label)];
        Expr::block(self.close(pipeline, vec![when(test, hit)]), found)
    }

    /// The first item that a method looks for, or the last item. It has type `found`.
    fn pick(&mut self, call: &MethodCall, mut pipeline: Pipeline, found: &Type) -> Option<Link> {
        let from_back = call.name == "last" && pipeline.is_plain();
        match call.name.as_str() {
            "last" if from_back => self.reverse_rounds(&mut pipeline),
            "nth" => pipeline = self.adapt(call, "skip", pipeline, found)?,
            "find_map" => pipeline = self.adapt(call, "filter_map", pipeline, found)?,
            "find" => pipeline = self.adapt(call, "filter", pipeline, found)?,
            "position" => {
                let number = self.item_number(&mut pipeline);
                pipeline = self.adapt(call, "filter", pipeline, found)?;
                pipeline.item = self.as_count(number, found).into();
            }
            _ => {}
        }
        let (is_found, picked, mut body) = self.keep_item(&call.span, &mut pipeline)?;
        body.extend((call.name != "last" || from_back).then_some(Stmt::Break(pipeline.label)));
        Some(Link::optional(self.close(pipeline, body), is_found, picked))
    }

    /// Gives whether an item was kept, that item, and the statements that keep the current one. Of
    /// a `&mut` reference they keep the indices.
    fn keep_item(
        &mut self,
        at: &dyn Spanned,
        pipeline: &mut Pipeline,
    ) -> Option<(Expr, Subject, Block)> {
        let found = self
            .locals
            .variable("found", Expr::bool(false), &mut pipeline.setup);
        let mut keep = vec![set(&found, Expr::bool(true))];
        let kept = self.outliving(at, pipeline.item.clone(), &mut pipeline.setup, &mut keep)?;
        Some((found, kept, keep))
    }

    /// `item` after its round. `setup` declares the locals, which `keep` fills.
    fn outliving(
        &mut self,
        at: &dyn Spanned,
        item: Subject,
        setup: &mut Block,
        keep: &mut Block,
    ) -> Option<Subject> {
        let mut kept = |this: &mut Self, name: &str, value: Expr| {
            let kept = this
                .locals
                .variable(name, Expr::zero(value.ty.clone()), setup);
            keep.push(set(&kept, value));
            kept
        };
        Some(match &item.home {
            Home::Place(spot) if item.home.holds_reference() => {
                let mut spot = spot.clone();
                for index in spot.place.indices_mut() {
                    *index = kept(self, "index", index.clone());
                }
                Subject::at(spot, item.value.ty)
            }
            Home::Parts(parts) if item.home.holds_reference() && !item.value.ty.has_variants() => {
                let parts =
                    (0..parts.len()).map(|it| self.outliving(at, item.part(it), setup, keep));
                Subject::tuple(parts.collect::<Option<_>>()?)
            }
            _ => {
                let value = self.owned(at, item)?;
                kept(self, "item", value).into()
            }
        })
    }

    /// As in Rust, the first of the smallest items, or the last of the largest.
    fn extreme(&mut self, call: &MethodCall, mut pipeline: Pipeline) -> Option<Link> {
        let (name, closure) = (&call.name, call.arguments.first());
        let is_min = name.starts_with("min");
        if let (None, Some(int), Home::Nowhere) = (
            closure,
            pipeline.item.value.ty.as_int(),
            &pipeline.item.home,
        ) && !self.is_spec()
        {
            return Some(self.extreme_number(pipeline, int, is_min));
        }
        let (found, kept, mut keep) = self.keep_item(&call.span, &mut pipeline)?;
        let is_better = if let Some(closure) = closure.filter(|_| name.ends_with("_by")) {
            let is_greater = self.compares_as(closure, [&kept, &pipeline.item], "Greater");
            if is_min {
                is_greater
            } else {
                negate(is_greater)
            }
        } else {
            let (mut key, mut best) = (pipeline.item.clone(), kept.value.clone());
            if let Some(closure) = closure {
                let measured = self.apply(closure, &[&pipeline.item], Claim::Glance);
                key = self.settle(measured, &mut pipeline.stages);
                best = self.locals.variable(
                    "best",
                    Expr::zero(key.value.ty.clone()),
                    &mut pipeline.setup,
                );
                keep.push(set(&best, key.value.clone()));
            }

            ordered(
                &key.value,
                if is_min { BinaryOp::Lt } else { BinaryOp::Ge },
                &best,
            )
        };
        let is_better = op(&negate(found.clone()), BinaryOp::Or, &is_better);
        Some(Link::optional(
            self.close(pipeline, vec![when(is_better, keep)]),
            found,
            kept,
        ))
    }

    /// Equal numbers cannot be told apart, so the search starts from the type's other end.
    fn extreme_number(&mut self, mut pipeline: Pipeline, int: IntType, is_min: bool) -> Link {
        let value = pipeline.item.value.clone();
        let (seed, relation) = if is_min {
            (int.max(), BinaryOp::Lt)
        } else {
            (int.min(), BinaryOp::Gt)
        };
        let best = self.locals.variable(
            "best",
            Expr::word(seed, value.ty.clone()),
            &mut pipeline.setup,
        );
        let mut body = vec![when(op(&value, relation, &best), vec![set(&best, value)])];
        let found = if pipeline.is_dense {
            self.settle_bounds(&mut pipeline);
            pipeline.rounds.has_any()
        } else {
            let found = self
                .locals
                .variable("found", Expr::bool(false), &mut pipeline.setup);
            body.push(set(&found, Expr::bool(true)));
            found
        };
        let best = Box::new(best.into());
        Link::Optional(self.close(pipeline, body), found, best, Some(seed))
    }

    fn fold(&mut self, mut pipeline: Pipeline, start: &Node, closure: &Node) -> Expr {
        let (mut body, start) = (Vec::new(), self.expr(start));
        self.settle_bounds(&mut pipeline);
        let total = self.locals.variable("total", start, &mut pipeline.setup);
        let next = self.apply(
            closure,
            &[&total.clone().into(), &pipeline.item],
            Claim::Sole,
        );
        let next = hoist(next, &mut body);
        body.extend((next != total).then(|| set(&total, next)));
        Expr::block(self.close(pipeline, body), total)
    }

    /// All items, in a new `Vec`, `Bytes` or `String`.
    pub(super) fn gather(
        &mut self,
        at: &dyn Spanned,
        mut pipeline: Pipeline,
        ty: &Type,
    ) -> Option<Expr> {
        let items = self
            .locals
            .declare("items", Expr::zero(ty.clone()), &mut pipeline.setup);
        let all = Expr::local(items, ty.clone());
        let out = if *ty == Type::String {
            let parts = vec![all.clone(), pipeline.item.value.clone()];
            let longer = Expr::builtin(Builtin::AbiEncodePacked, parts).cast(Type::String);
            self.close(pipeline, vec![set(&all, longer)])
        } else {
            self.push_all(at, pipeline, Place::local(items))?
        };
        Some(Expr::block(out, all))
    }

    pub(super) fn push_all(
        &mut self,
        at: &dyn Spanned,
        pipeline: Pipeline,
        target: Place,
    ) -> Option<Block> {
        let item = self.owned(at, pipeline.item.clone())?;
        Some(self.close(pipeline, vec![Stmt::Push(target, item)]))
    }
}
