//! Where iterators start, and `for`.

use super::Lower;
use super::decision::Claim;
use super::flatten::{effect, statements};
use super::link::Link;
use super::operands::{Located, Operand};
use super::parts::lent_part;
use super::pipeline::{Ending, Pipeline, Rounds};
use super::snippets::{element_of, int_of, like, op, reach, require, word};
use super::subject::{Mode, Spot, Subject};
use crate::check::thir::{MethodCall, Node, Pattern, Protection, Range, TargetId};
use prisma_ir::{Access, BinaryOp, Block, Expr, ExprKind, Panic, Place, Type, Value};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    pub(super) fn for_loop(
        &mut self,
        target: TargetId,
        pattern: &Pattern,
        items: &Node,
        body: &Node,
    ) -> Option<Expr> {
        let pipeline = self.pipeline(items)?;
        self.targets
            .insert(target, (pipeline.label, self.locals.outcome(&Type::unit())));
        self.innermost.insert(target, pipeline.innermost());
        let body = self.scoped(|this| {
            let mut out = Vec::new();
            this.bind_subject(pattern, &pipeline.item, Claim::Sole, &mut out)?;
            out.extend(statements(this.expr(body)));
            Some(out)
        })?;
        Some(effect(self.close(pipeline, body)))
    }

    /// Of anything that `for` can run over.
    pub(super) fn pipeline(&mut self, node: &Node) -> Option<Pipeline> {
        if let Some((base, range)) = lent_part(node) {
            return self.over_part(base, range);
        }
        match self.link(node)? {
            Link::Iterator(pipeline) => Some(*pipeline),
            other => {
                let operand = self.linked_operand(&node.span, other)?;
                Some(self.over_collection(operand))
            }
        }
    }

    /// A method that gives an iterator over items of type `item`.
    pub(super) fn source(
        &mut self,
        call: &MethodCall,
        receiver: Operand,
        item: &Type,
    ) -> Option<Pipeline> {
        let at = &call.receiver;
        let items = match call.name.as_str() {
            "windows" => return self.over_windows(receiver, item),
            "iter" => receiver.read_only(Protection::Reference),
            "iter_mut" => Operand::Place(self.reference_to(at, receiver)?),
            "bytes" => Operand::Value(self.read(&at.span, receiver)?.cast(Type::Bytes)),
            "drain" => {
                let mut out = Vec::new();
                let items = self.borrow(at, receiver, &mut out)?;
                let empty = Expr::zero(items.ty.clone());
                Operand::Value(self.replace(items, empty, out))
            }
            _ => receiver,
        };
        Some(self.over_collection(items))
    }

    pub(super) fn over_range(&mut self, range: &Range) -> Option<Pipeline> {
        let start = self.expr(range.start.as_ref()?);
        let Some(end) = &range.end else {
            return Some(self.endless(start));
        };
        let (mut end, mut ending) = (self.expr(end), Ending::Before);
        if range.is_closed {
            match self
                .checker
                .evaluate(&op(&end, BinaryOp::Add, &like(1, &end)))
            {
                Ok(Value::Word(after)) => end = Expr::word(after, end.ty),
                _ => ending = Ending::At { descends: false },
            }
        }
        let rounds = self.rounds(start, end, ending);
        let item = rounds.counter().into();
        Some(self.new_pipeline(Vec::new(), rounds, item))
    }

    /// `start..`, which overflows when it comes to the type's maximum.
    fn endless(&mut self, start: Expr) -> Pipeline {
        let int = int_of(&start);
        let max = Expr::word(int.max(), start.ty.clone());
        // No transaction gets as far as the end of 256 bits, and the rounds must be countable.
        let ending = match int.bits {
            256 => Ending::Before,
            _ => Ending::At { descends: false },
        };
        let rounds = self.rounds(start, max.clone(), ending);
        let expr = rounds.counter();
        Pipeline {
            stages: vec![require(op(&expr, BinaryOp::Ne, &max), Panic::Overflow)],
            has_closures: true,
            is_reversible: false,
            ..self.new_pipeline(Vec::new(), rounds, expr.into())
        }
    }

    /// `items.windows(size)`, whose items are arrays of type `window`.
    fn over_windows(&mut self, items: Operand, window: &Type) -> Option<Pipeline> {
        let mut pipeline = self.over_places(items.read_only(Protection::Reference));
        let (&Type::Array(_, length), ExprKind::Read(place)) =
            (window, pipeline.item.value.kind.clone())
        else {
            return None;
        };
        self.open_bounds(&mut pipeline);
        pipeline.rounds.leave_out_last(length - 1);
        let parts = (0..length).map(|offset| {
            let mut place = place.clone();
            if let Some(Access::Index(index)) = place.path.last_mut() {
                *index = op(index, BinaryOp::WrappingAdd, &word(offset));
            }
            Expr::read(place, element_of(window).clone())
        });
        let window = Expr::new(ExprKind::Aggregate(parts.collect()), window.clone());
        pipeline.item = self.settle(window, &mut pipeline.stages);
        Some(pipeline)
    }

    /// The items are `&mut` references if the operand is one.
    pub(super) fn over_collection(&mut self, operand: Operand) -> Pipeline {
        if operand.ty().as_option().is_some() {
            return self.over_option(operand);
        }
        let mut pipeline = self.over_places(operand);
        // Several stages may use a word, which is cheaper to keep than to load again.
        if !pipeline.item.home.holds_reference() && pipeline.item.value.ty.is_word() {
            pipeline.item = self
                .locals
                .variable("item", pipeline.item.value, &mut pipeline.stages)
                .into();
        }
        pipeline
    }

    fn over_option(&mut self, operand: Operand) -> Pipeline {
        let Located {
            mut setup,
            place,
            ty,
            protection,
            depth,
            ..
        } = self.locate(operand);
        let option = match depth {
            0 => self.settle(Expr::read(place, ty), &mut setup),
            _ => {
                let place = self.locals.pin(place, &mut setup);
                Subject::at(
                    Spot {
                        place,
                        protection,
                        mode: Mode::Reference(1),
                    },
                    ty,
                )
            }
        };
        let count = option.part(0).value.cast(Type::U256);
        let rounds = self.rounds(word(0), count, Ending::Before);
        self.new_pipeline(setup, rounds, option.part(1))
    }

    pub(super) fn over_places(&mut self, operand: Operand) -> Pipeline {
        let located = self.locate(operand);
        let (mut setup, ty) = (located.setup, located.ty);
        let mut items = self.locals.pin(located.place, &mut setup);
        reach(&items, &ty, &mut setup);
        let mut copies = Vec::new();
        if located.depth == 0 && !ty.contains_map() {
            copies.push(
                self.locals
                    .declare("items", Expr::read(items, ty.clone()), &mut setup),
            );
            items = Place::local(copies[0]);
        }
        let rounds = self.rounds(word(0), Expr::length(items.clone(), &ty), Ending::Before);
        let place = items.then(Access::Index(rounds.counter()));
        let (protection, mode) = match located.depth {
            1.. => (located.protection, Mode::Reference(1)),
            0 => (Some(Protection::Reference), Mode::View),
        };

        let item = Subject::at(
            Spot {
                place,
                protection,
                mode,
            },
            element_of(&ty).clone(),
        );
        Pipeline {
            copies,
            ..self.new_pipeline(setup, rounds, item)
        }
    }

    fn new_pipeline(&mut self, setup: Block, rounds: Rounds, item: Subject) -> Pipeline {
        Pipeline {
            setup,
            copies: Vec::new(),
            rounds,
            label: self.new_label(),
            inner: Vec::new(),
            stages: Vec::new(),
            item,
            is_dense: true,
            has_closures: false,
            is_reversible: true,
        }
    }

    /// `items.contains(&wanted)`.
    pub(super) fn contains(
        &mut self,
        at: &dyn Spanned,
        items: Operand,
        wanted: &Node,
    ) -> Option<Expr> {
        let mut pipeline = self.over_places(items.read_only(Protection::Reference));
        let wanted = self.expr(wanted);
        let wanted = self
            .locals
            .repeatable("wanted", wanted, &mut pipeline.setup);
        let item = self.owned(at, pipeline.item.clone())?;
        let test = self.equal(item, wanted);
        Some(self.search(pipeline, test))
    }
}
