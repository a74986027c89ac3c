//! The methods of arrays, `Vec`, `Bytes` and `Map`.

use super::Lower;
use super::decision::Claim;
use super::flatten::effect;
use super::link::Link;
use super::operands::{Items, Located, Operand};
use super::snippets::{
    element_of, is_zero, key_word, not_zero, op, reach, require, set, when, word,
};
use super::subject::{Mode, Spot, Subject};
use crate::check::thir::{MethodCall, Node, Protection, Range};
use prisma_ir::BinaryOp::{Lt, WrappingAdd, WrappingSub};
use prisma_ir::{Access, Block, Builtin, Expr, ExprKind, For, Panic, Place, Root, Stmt, Type};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// `ty` is the type of the result.
    pub(super) fn sequence_method(
        &mut self,
        call: &MethodCall,
        receiver: Operand,
        ty: &Type,
    ) -> Option<Link> {
        let (at, arguments) = (&call.receiver.span, &call.arguments);
        Some(match call.name.as_str() {
            "contains" => self.contains(at, receiver, &arguments[0])?.into(),
            "map" => {
                let array = self.read(at, receiver)?;
                self.map_array(array, &arguments[0], ty).into()
            }
            "push" => {
                let Located {
                    mut setup, place, ..
                } = self.require_mutable(at, receiver)?;
                setup.push(Stmt::Push(place, self.expr(&arguments[0])));
                effect(setup).into()
            }
            "len" => {
                let length = self.length(receiver);
                self.as_count(length, ty).into()
            }
            "is_empty" => is_zero(&self.length(receiver)).into(),
            "as_slice" => Link::Operand(receiver.read_only(Protection::Reference)),
            "to_vec" => self.convert_items(at, receiver, ty)?.into(),
            "pop" => {
                let items = self.require_mutable(at, receiver)?;
                self.pop(items)
            }
            "clear" => {
                let Located {
                    mut setup,
                    place,
                    ty,
                    ..
                } = self.require_mutable(at, receiver)?;
                setup.push(Stmt::Assign(place, Expr::zero(ty)));
                effect(setup).into()
            }
            _ => self.element(call, receiver)?,
        })
    }

    fn pop(&mut self, items: Located) -> Link {
        let (mut out, element) = (items.setup, element_of(&items.ty).clone());
        let items = Items {
            place: self.locals.pin(items.place, &mut out),
            ty: items.ty,
            element,
        };
        let is_some = self
            .locals
            .variable("is_some", not_zero(&items.length()), &mut out);
        let item = self
            .locals
            .variable("item", Expr::zero(items.element.clone()), &mut out);
        out.push(when(is_some.clone(), vec![set(&item, items.pop())]));
        Link::optional(out, is_some, item.into())
    }

    /// `remove` gives what the key had, which is zero if it was never written.
    pub(super) fn map_method(&mut self, call: &MethodCall, receiver: Operand) -> Option<Expr> {
        let mut out = Vec::new();
        let mut entry = self.borrow(&call.receiver, receiver, &mut out)?;
        let mut arguments = self.exprs(&call.arguments);
        let key = self
            .locals
            .repeatable("key", key_word(arguments.remove(0)), &mut out);
        (entry.place, entry.ty) = (
            entry.place.then(Access::Key(key)),
            element_of(&entry.ty).clone(),
        );
        let Some(new) = arguments.pop() else {
            let zero = Expr::zero(entry.ty.clone());
            return Some(self.replace(entry, zero, out));
        };
        out.push(Stmt::Assign(entry.place, new));
        Some(effect(out))
    }

    /// A copy of a collection, as one of type `ty`.
    pub(super) fn convert_items(
        &mut self,
        at: &dyn Spanned,
        items: Operand,
        ty: &Type,
    ) -> Option<Expr> {
        match (items, ty) {
            (items, _) if items.ty() == ty => self.read(at, items),
            (
                Operand::Value(Expr {
                    kind: kind @ ExprKind::Aggregate(_),
                    ..
                }),
                Type::Vec(_),
            ) => Some(Expr::new(kind, ty.clone())),
            (items, _) => {
                let pipeline = self.over_collection(items.read_only(Protection::Reference));
                self.gather(at, pipeline, ty)
            }
        }
    }

    /// `items[a..b]` on an array or a `Vec`, as a value of its own.
    pub(super) fn subslice(&mut self, base: Operand, range: &Range) -> Expr {
        let (mut out, located) = (Vec::new(), self.locate(base));
        let items = self.items(located, &mut out);
        let (start, end) = self.ends(&items, range, &mut out);
        self.part_of(items, start, end, out)
    }

    /// The start of a range, and the position after it. They are not checked yet.
    pub(super) fn ends(&mut self, items: &Items, range: &Range, out: &mut Block) -> (Expr, Expr) {
        let [start, end] =
            [&range.start, &range.end].map(|it| Some(self.position(it.as_ref()?, out)));
        let (start, end) = (start.unwrap_or(word(0)), end.unwrap_or(items.length()));
        if !range.is_closed {
            return (start, end);
        }
        out.push(require(op(&end, Lt, &items.length()), Panic::OutOfBounds));
        (start, op(&end, WrappingAdd, &word(1)))
    }

    pub(super) fn part_of(&mut self, items: Items, start: Expr, end: Expr, mut out: Block) -> Expr {
        if matches!(
            (&items.ty, items.place.root),
            (Type::Vec(_), Root::Local(_))
        ) {
            let operands = vec![Expr::read(items.place, items.ty), start, end];
            return Expr::block(out, Expr::builtin(Builtin::Slice, operands));
        }
        out.push(items.require_range(&start, &end));
        let ty = Type::Vec(items.element.clone().into());
        let copy = self
            .locals
            .declare("items", Expr::zero(ty.clone()), &mut out);
        out.push(self.count_up(start, end, |_, index, _| {
            vec![Stmt::Push(Place::local(copy), items.at(&index))]
        }));
        Expr::block(out, Expr::local(copy, ty))
    }

    fn map_array(&mut self, array: Expr, closure: &Node, ty: &Type) -> Expr {
        let (mut out, element) = (Vec::new(), element_of(&array.ty).clone());
        let source = self.locals.snapshot("items", array, &mut out);
        let counter = self.locals.add_named("position".into(), Type::U256);
        let (index, end) = (
            Access::Index(Expr::local(counter, Type::U256)),
            Expr::length(source.clone(), ty),
        );
        let item = Expr::read(source.then(index.clone()), element);
        let mapped = self.apply(closure, &[&item.into()], Claim::Glance);
        let result = self
            .locals
            .declare("mapped", Expr::zero(ty.clone()), &mut out);
        out.push(Stmt::For(Box::new(For {
            label: self.new_label(),
            counter,
            start: word(0),
            end,
            body: vec![Stmt::Assign(Place::local(result).then(index), mapped)],
        })));
        Expr::block(out, Expr::local(result, ty.clone()))
    }

    fn length(&mut self, receiver: Operand) -> Expr {
        let Located {
            mut setup,
            mut place,
            ty,
            ..
        } = self.locate(receiver);
        if let Type::Array(..) = ty {
            // The length is known, but the indices on the way must still be evaluated and checked.
            place = self.locals.pin(place, &mut setup);
            reach(&place, &ty, &mut setup);
        }
        Expr::block(setup, Expr::length(place, &ty))
    }

    pub(super) fn items(&mut self, mut located: Located, out: &mut Block) -> Items {
        out.append(&mut located.setup);
        let place = self.locals.pin(located.place, out);
        reach(&place, &located.ty, out);
        Items {
            place,
            element: element_of(&located.ty).clone(),
            ty: located.ty,
        }
    }

    /// An index or a length, as a repeatable `U256`.
    pub(super) fn position(&mut self, node: &Node, out: &mut Block) -> Expr {
        let position = self.expr(node).cast(Type::U256);
        self.locals.repeatable("index", position, out)
    }

    /// `get`, `first` and `last`, and their `_mut` forms.
    fn element(&mut self, call: &MethodCall, receiver: Operand) -> Option<Link> {
        let (located, protection, mode) = match call.name.ends_with("_mut") {
            true => (
                self.reference_to(&call.receiver, receiver)?,
                None,
                Mode::Reference(1),
            ),
            false => (
                self.locate(receiver),
                Some(Protection::Reference),
                Mode::View,
            ),
        };
        let mut out = Vec::new();
        let items = self.items(located, &mut out);
        let index = match call.arguments.first() {
            Some(index) => self.position(index, &mut out),
            None if call.name.starts_with("first") => word(0),
            None => self.locals.repeatable(
                "index",
                op(&items.length(), WrappingSub, &word(1)),
                &mut out,
            ),
        };
        let present = op(&index, Lt, &items.length());
        let spot = Spot {
            place: items.place.then(Access::Index(index)),
            protection,
            mode,
        };
        Some(Link::optional(
            out,
            present,
            Subject::at(spot, items.element),
        ))
    }
}
