//! Iterators. A chain of them, from its source to `for` or another consumer, becomes one loop.
//!
//! An adapter changes the loop's bounds where that cannot be told from Rust's way of skipping items,
//! and otherwise adds statements to its body.

mod adapters;
mod consumers;
mod rounds;

use super::control::TargetKind;
use super::decisions::Claim;
use super::fallback::Use;
use super::flatten::effect;
use super::inference::{Class, Ty};
use super::integers::int_of;
use super::locals::Protection;
use super::methods::Link;
use super::places::Operand;
use super::snippets::{like, may_change, op, reach, require, word};
use super::subjects::{Mode, Spot, Subject};
use super::{Body, Typed};
use prisma_ir::{
    Access, BinaryOp, Block, Code, Expr, ExprKind, Label, LocalId, Panic, Place, Root, Stmt, Type,
    Value, rebase,
};
use rounds::{Ending, Rounds};
use syn::spanned::Spanned;

pub struct Chain {
    /// Runs before the loop.
    setup: Block,
    /// The locals that `setup` copies collections into. See [`Body::finish`].
    copies: Vec<LocalId>,
    rounds: Rounds,
    label: Label,
    /// Runs first in each round, and gives `item` its value or leaves the round.
    stages: Block,
    item: Subject,
    /// Each round gives an item.
    is_dense: bool,
    /// `stages` holds the user's code, so no round may be left out.
    has_closures: bool,
    /// Running the rounds backwards is what `rev` means.
    is_reversible: bool,
}

impl Body<'_, '_> {
    pub(super) fn for_loop(&mut self, repeat: &syn::ExprForLoop) -> Option<Typed> {
        let chain = self.chain(&repeat.expr)?;
        let before = self.diverges;
        let body = self.scoped(|this| {
            let mut body = Vec::new();
            this.bind_subject(&repeat.pat, &chain.item, Claim::Sole, &mut body);
            let (name, outcome) = (repeat.label.as_ref(), this.no_outcome());
            let check = |this: &mut Self| this.unit_block(&repeat.body);
            body.extend(
                this.within_label(TargetKind::Loop, name, chain.label, outcome, check)
                    .1,
            );
            body
        });
        self.diverges = before;
        Some(effect(self.finish(chain, body)))
    }

    pub(super) fn iterator_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        chain: Chain,
    ) -> Option<Link> {
        if adapters::METHODS.contains(&name) {
            return Some(self.adapt(call, name, chain)?.into());
        }
        if consumers::METHODS.contains(&name) {
            return self.consume(call, name, chain);
        }
        let known = adapters::METHODS.iter().chain(consumers::METHODS);
        let help = self
            .checker
            .errors
            .suggest(name, known, "write a `for` loop");
        self.fail(
            &call.method,
            format!("an iterator has no method `{name}` here"),
            help,
        )
    }

    /// Anything that `for` can run over.
    pub(super) fn chain(&mut self, written: &syn::Expr) -> Option<Chain> {
        match self.link(written)? {
            Link::Items(chain) => Some(*chain),
            other => {
                let operand = self.linked_operand(written, other)?;
                self.over_collection(written, operand)
            }
        }
    }

    pub(super) fn over_range(&mut self, range: &syn::ExprRange) -> Option<Chain> {
        let Some(start) = &range.start else {
            return self.fail(range, "this range needs a start", "write `0..end`");
        };
        let Typed { expr: start, ty } = self.integer(start);
        let Some(end) = &range.end else {
            return Some(self.endless(start, ty));
        };
        let mut end = self.expect(end, &ty);
        let mut ending = Ending::Before;
        if let syn::RangeLimits::Closed(_) = range.limits {
            match self
                .checker
                .evaluate(&op(&end, BinaryOp::Add, &like(1, &end)))
            {
                Ok(Value::Word(after)) => end = Expr::word(after, end.ty),
                _ => ending = Ending::At { descends: false },
            }
        }
        let rounds = self.rounds(start, end, ending);
        let item = Typed {
            expr: rounds.counter(),
            ty,
        };
        Some(self.new_chain(Vec::new(), rounds, item.into()))
    }

    /// `start..`, which overflows when it comes to the type's maximum.
    fn endless(&mut self, start: Expr, ty: Ty) -> Chain {
        let int = int_of(&start);
        let max = Expr::word(int.max(), start.ty.clone());
        // No transaction gets as far as the end of 256 bits, and the rounds must be countable.
        let ending = match int.bits {
            256 => Ending::Before,
            _ => Ending::At { descends: false },
        };
        let rounds = self.rounds(start, max.clone(), ending);
        let expr = rounds.counter();
        Chain {
            stages: vec![require(op(&expr, BinaryOp::Ne, &max), Panic::Overflow)],
            has_closures: true,
            is_reversible: false,
            ..self.new_chain(Vec::new(), rounds, Typed { expr, ty }.into())
        }
    }

    /// `items.windows(size)`, whose items are arrays here.
    pub(super) fn over_windows(
        &mut self,
        at: &syn::Expr,
        items: Operand,
        size: &syn::Expr,
    ) -> Option<Chain> {
        let length = self.checker.array_length(self.scope, size)?;
        let mut chain = self.over_places(at, items.read_only(Protection::Reference))?;
        let element = self.owned(at, chain.item.clone())?;
        let ty = self.composite(size, Ty::Array(element.ty.into(), length));
        let (Ty::Known(_) | Ty::Array(..), ExprKind::Read(place)) = (&ty, element.expr.kind) else {
            return None;
        };
        self.open_bounds(&mut chain);
        chain.rounds.leave_out_last(length - 1);
        let parts = (0..length).map(|offset| {
            let mut place = place.clone();
            if let Some(Access::Index(index)) = place.path.last_mut() {
                *index = op(index, BinaryOp::WrappingAdd, &word(offset));
            }
            Expr::read(place, element.expr.ty.clone())
        });
        let window = self.typed(ExprKind::Aggregate(parts.collect()), ty);
        chain.item = self.settle(window, &mut chain.stages);
        Some(chain)
    }

    /// The items are `&mut` references if the operand is one.
    pub(super) fn over_collection(&mut self, at: &syn::Expr, operand: Operand) -> Option<Chain> {
        let mut chain = self.over_places(at, operand)?;
        // Several stages may use a word, which is cheaper to keep than to load again.
        if !chain.item.home.holds_reference() && chain.item.value.ty.is_word() {
            let Subject { value, ty, .. } = chain.item;
            let expr = self.locals.variable("item", value, &mut chain.stages);
            chain.item = Typed { expr, ty }.into();
        }
        Some(chain)
    }

    fn over_places(&mut self, at: &syn::Expr, operand: Operand) -> Option<Chain> {
        let Some(element) = self.element_type(operand.ty()) else {
            let help = "`for` runs over a range, an array, a `Vec` or `Bytes`";
            return self.refuse(at, operand.ty(), "cannot be iterated", help);
        };
        let located = self.locate(operand);
        let (mut setup, ty) = (located.setup, self.lower(&located.ty));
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
        let lowered = self.lower(&element);
        let item = Subject::at(
            Spot {
                place,
                protection,
                mode,
            },
            element,
            lowered,
        );
        Some(Chain {
            copies,
            ..self.new_chain(setup, rounds, item)
        })
    }

    fn new_chain(&mut self, setup: Block, rounds: Rounds, item: Subject) -> Chain {
        Chain {
            setup,
            copies: Vec::new(),
            rounds,
            label: self.new_label(),
            stages: Vec::new(),
            item,
            is_dense: true,
            has_closures: false,
            is_reversible: true,
        }
    }

    /// Evaluates an argument once, before the loop and after all that stands before it.
    fn before_loop(&mut self, chain: &mut Chain, name: &str, value: Expr) -> Expr {
        self.settle_bounds(chain);
        self.locals.repeatable(name, value, &mut chain.setup)
    }

    /// The loop that runs `body` for each item. A collection that stays as it is needs no copy.
    fn finish(&mut self, mut chain: Chain, body: Block) -> Block {
        chain.stages.extend(body);
        let mut out = chain.setup;
        self.emit_loop(chain.rounds, chain.label, chain.stages, &mut out);
        for copy in chain.copies {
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
        out
    }

    /// A length or position, in the unsigned type that its context asks for.
    pub(super) fn as_count(&mut self, at: &dyn Spanned, count: Expr) -> Typed {
        let ty = self.fresh(at, Class::Integer);
        self.inference.note(&ty, Use::Position);
        let (lowered, mut out) = (self.lower(&ty), Vec::new());
        let expr = match lowered.as_int() {
            Some(int) if int.signed => {
                let message = format!("expected `{int}`, found a length or position");
                self.error(at, message, format!("convert it with `as {int}`"));
                return self.erroneous();
            }
            Some(int) if count.as_word().is_some_and(|it| it <= int.max()) => {
                Expr::new(count.kind, lowered)
            }
            // No transaction can count that far.
            Some(int) if int.bits < 64 => {
                let count = self.locals.repeatable("count", count, &mut out);
                let fits = op(&count, BinaryOp::Le, &Expr::word(int.max(), Type::U256));
                out.push(require(fits, Panic::Overflow));
                count.cast(lowered)
            }
            _ => count.cast(lowered),
        };
        Typed {
            expr: Expr::block(out, expr),
            ty,
        }
    }

    /// `items.contains(&wanted)`.
    pub(super) fn contains(
        &mut self,
        at: &syn::Expr,
        items: Operand,
        wanted: &syn::Expr,
    ) -> Option<Typed> {
        let mut chain = self.over_places(at, items.read_only(Protection::Reference))?;
        let ty = chain.item.ty.clone();
        let wanted = self.expect(wanted, &ty);
        let wanted = self.locals.repeatable("wanted", wanted, &mut chain.setup);
        self.require_derived(at, &self.lower(&ty), "PartialEq");
        let item = self.owned(at, chain.item.clone())?.expr;
        let test = self.equal(item, wanted);
        Some(self.search(chain, test).into())
    }
}
