//! The methods that move the elements of an array, a `Vec` or `Bytes`.

use super::Lower;
use super::flatten::{effect, hoist};
use super::operands::{Items, Located, Operand};
use super::references::leaves_zero;
use super::snippets::{increment, is_quiet, op, reach, require, set, when, word};
use crate::check::thir::{Family, Kind, MethodCall, Node, Range};
use prisma_ir::BinaryOp::{Eq, Le, Lt, Ne, Shr, WrappingAdd, WrappingSub};
use prisma_ir::{Block, Builtin, Expr, ExprKind, Panic, Place, Stmt, Type, negate};

impl Lower<'_, '_> {
    pub(super) fn rearrange(&mut self, call: &MethodCall, receiver: Operand) -> Option<Expr> {
        let (name, arguments, mut out) = (call.name.as_str(), &call.arguments, Vec::new());
        let located = self.reference_to(&call.receiver, receiver)?;
        if located.ty == Type::String || name == "reserve" {
            return Some(self.append(call, located));
        }
        let items = self.items(located, &mut out);
        match name {
            "swap" => {
                let [a, b] = [0, 1].map(|at| self.position(&arguments[at], &mut out));
                self.exchange(&items.at(&a), &items.at(&b), &mut out);
            }
            "remove" | "swap_remove" => {
                let index = self.position(&arguments[0], &mut out);
                let removed = self.move_out("removed", &items.at(&index), &mut out);
                self.close_gap(&items, &index, name == "remove", &mut out);
                return Some(Expr::block(out, removed));
            }
            "insert" | "resize" => {
                let (index, item) = (
                    self.position(&arguments[0], &mut out),
                    self.expr(&arguments[1]),
                );
                let item = self.locals.variable("item", item, &mut out);
                if name == "insert" {
                    self.insert(&items, index, item, &mut out);
                } else {
                    out.push(self.truncate(&items, &index));
                    out.push(self.count_up(items.length(), index, |_, _, _| {
                        vec![Stmt::Push(items.place.clone(), item)]
                    }));
                }
            }
            "truncate" => {
                let length = self.position(&arguments[0], &mut out);
                out.push(self.truncate(&items, &length));
            }
            "fill" | "copy_from_slice" => {
                self.overwrite(call, &items, &word(0), items.length(), &mut out)?
            }
            "extend" | "extend_from_slice" => {
                let more = self.pipeline(&arguments[0])?;
                out.extend(self.push_all(&arguments[0].span, more, items.place)?);
            }
            "retain" => self.retain(&items, &arguments[0], &mut out),
            "reverse" => self.reverse(&items, &mut out),
            _ => self.sort(call, &items, &mut out),
        }
        Some(effect(out))
    }

    /// The collection and the range in `items[a..b].method(..)`, if that method may change a range.
    pub(super) fn changed_range(call: &MethodCall) -> Option<(&Node, &Range)> {
        let name = call.name.as_str();
        let keeps_length =
            name.starts_with("sort") || matches!(name, "fill" | "copy_from_slice" | "reverse");
        match &call.receiver.kind {
            Kind::Slice(base, range) if keeps_length && call.family == Family::Rearranging => {
                Some((base, range))
            }
            _ => None,
        }
    }

    pub(super) fn rearrange_range(
        &mut self,
        call: &MethodCall,
        base: &Node,
        range: &Range,
    ) -> Option<Expr> {
        let mut out = Vec::new();
        let (items, start, end) = self.borrow_part(base, range, &mut out)?;
        let count = self
            .locals
            .variable("count", op(&end, WrappingSub, &start), &mut out);
        if matches!(call.name.as_str(), "fill" | "copy_from_slice") {
            self.overwrite(call, &items, &start, count, &mut out)?;
            return Some(effect(out));
        }
        let part = self.part_of(items.clone(), start.clone(), end, Vec::new());
        let part = Items {
            ty: part.ty.clone(),
            place: Place::local(self.locals.declare("part", part, &mut out)),
            element: items.element.clone(),
        };
        match call.name.as_str() {
            "reverse" => self.reverse(&part, &mut out),
            _ => self.sort(call, &part, &mut out),
        }
        out.push(self.count_up(word(0), count, |this, at, _| {
            this.move_over(&items.at(&op(&at, WrappingAdd, &start)), part.at(&at))
        }));
        Some(effect(out))
    }

    /// `fill` or `copy_from_slice`, on `count` elements from `start` on.
    fn overwrite(
        &mut self,
        call: &MethodCall,
        items: &Items,
        start: &Expr,
        count: Expr,
        out: &mut Block,
    ) -> Option<()> {
        let target = |at: &Expr| match *start == word(0) {
            true => items.at(at),
            false => items.at(&op(at, WrappingAdd, start)),
        };
        let argument = self.expr(&call.arguments[0]);
        if call.name == "fill" {
            let item = self.locals.repeatable("item", argument, out);
            out.push(self.count_up(word(0), count, |_, at, _| vec![set(&target(&at), item)]));
            return Some(());
        }
        if argument.ty.element() != Some(&items.element) {
            let help = "pass an array, a `Vec` or `Bytes`";
            return self.refuse(
                &call.arguments[0].span,
                &argument.ty,
                "is not a slice",
                help,
            );
        }
        let source = Items {
            element: items.element.clone(),
            ty: argument.ty.clone(),
            place: self.locals.snapshot("source", argument, out),
        };
        out.push(require(op(&source.length(), Eq, &count), Panic::Assertion));
        out.push(self.count_up(word(0), count, |_, at, _| {
            vec![set(&target(&at), source.at(&at))]
        }));
        Some(())
    }

    /// `push_str`, and `reserve`, which only evaluates its operands.
    fn append(&mut self, call: &MethodCall, located: Located) -> Expr {
        let mut out = located.setup;
        let place = self.locals.pin(located.place, &mut out);
        reach(&place, &located.ty, &mut out);
        let mut more = hoist(self.expr(&call.arguments[0]), &mut out);
        if call.name == "reserve" {
            out.push(Stmt::Eval(more));
            return effect(out);
        }
        if !is_quiet(&more) {
            more = self.locals.repeatable("text", more, &mut out);
        }
        let mut parts = vec![Expr::read(place.clone(), Type::String)];
        match &more.kind {
            ExprKind::Cast(packed)
                if let ExprKind::Builtin(Builtin::AbiEncodePacked, pieces) = &packed.kind =>
            {
                parts.extend(pieces.iter().cloned())
            }
            _ => parts.push(more),
        }
        let longer = Expr::builtin(Builtin::AbiEncodePacked, parts).cast(Type::String);
        out.push(Stmt::Assign(place, longer));
        effect(out)
    }

    /// Moves one element onto another, which is not the same.
    pub(super) fn move_over(&mut self, target: &Expr, source: Expr) -> Block {
        let mut out = Vec::new();
        let value = match leaves_zero(&source) {
            true => self.move_out("item", &source, &mut out),
            false => source,
        };
        out.push(set(target, value));
        out
    }

    fn insert(&mut self, items: &Items, index: Expr, item: Expr, out: &mut Block) {
        out.push(require(op(&index, Le, &items.length()), Panic::OutOfBounds));
        out.push(self.count_up(index, items.length(), |this, at, _| {
            let mut body = Vec::new();
            this.exchange(&items.at(&at), &item, &mut body);
            body
        }));
        out.push(Stmt::Push(items.place.clone(), item));
    }

    fn close_gap(&mut self, items: &Items, index: &Expr, keeps_order: bool, out: &mut Block) {
        if keeps_order {
            let next = |at: &Expr| op(at, WrappingAdd, &word(1));
            let last = op(&items.length(), WrappingSub, &word(1));
            out.push(self.count_up(index.clone(), last, |this, at, _| {
                this.move_over(&items.at(&at), items.at(&next(&at)))
            }));
            return out.push(Stmt::Eval(items.pop()));
        }
        let last = self.locals.variable("last", items.pop(), out);
        out.push(when(
            op(index, Lt, &items.length()),
            vec![set(&items.at(index), last)],
        ));
    }

    fn truncate(&mut self, items: &Items, length: &Expr) -> Stmt {
        self.count_up(length.clone(), items.length(), |_, _, _| {
            vec![Stmt::Eval(items.pop())]
        })
    }

    fn retain(&mut self, items: &Items, closure: &Node, out: &mut Block) {
        let kept = self.locals.variable("kept", word(0), out);
        out.push(self.count_up(word(0), items.length(), |this, at, label| {
            let (mut body, expr) = (Vec::new(), items.at(&at));
            let is_kept = hoist(this.holds(closure, &expr.into()), &mut body);
            body.extend([
                when(negate(is_kept), vec![Stmt::Continue(label)]),
                when(
                    op(&kept, Ne, &at),
                    this.move_over(&items.at(&kept), items.at(&at)),
                ),
                increment(&kept),
            ]);
            body
        }));
        out.push(self.truncate(items, &kept));
    }

    fn reverse(&mut self, items: &Items, out: &mut Block) {
        let last = self
            .locals
            .variable("last", op(&items.length(), WrappingSub, &word(1)), out);
        out.push(self.count_up(
            word(0),
            op(&items.length(), Shr, &word(1)),
            |this, at, _| {
                let mut body = Vec::new();
                this.exchange(
                    &items.at(&at),
                    &items.at(&op(&last, WrappingSub, &at)),
                    &mut body,
                );
                body
            },
        ));
    }
}
