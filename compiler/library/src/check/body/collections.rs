//! The methods of arrays, `Vec`, `Bytes` and `Map`.

use super::flatten::{effect, hoist};
use super::inference::Ty;
use super::locals::Protection;
use super::methods::Link;
use super::places::{Located, Operand, key_word};
use super::snippets::{increment, is_zero, not_zero, op, reach, require, set, when, word};
use super::subjects::{Mode, Spot, Subject};
use super::{Body, Typed};
use crate::ir::BinaryOp::{And, Gt, Le, Lt, Ne, Shr, WrappingAdd, WrappingSub};
use crate::ir::{Access, Block, Expr, ExprKind, Panic, Place, Stmt, Type};
use crate::rewrite::negate;

/// Of arrays, `Vec`s and `Bytes`.
pub const SEQUENCE: &[&str] = &[
    "len",
    "is_empty",
    "contains",
    "iter",
    "iter_mut",
    "into_iter",
    "get",
    "get_mut",
    "first",
    "first_mut",
    "last",
    "last_mut",
    "swap",
    "reverse",
    "fill",
    "sort",
    "sort_unstable",
    "as_slice",
    "to_vec",
];
/// Of `Vec`s and `Bytes`.
pub const GROWABLE: &[&str] = &[
    "push",
    "pop",
    "clear",
    "insert",
    "remove",
    "swap_remove",
    "truncate",
    "resize",
    "retain",
    "extend",
    "extend_from_slice",
];
pub const MAP: &[&str] = &["insert", "remove"];

/// A collection at a place whose indices are pinned.
struct Items {
    place: Place,
    ty: Type,
    element: Type,
}

impl Items {
    fn at(&self, index: &Expr) -> Expr {
        Expr::read(
            self.place.clone().then(Access::Index(index.clone())),
            self.element.clone(),
        )
    }

    fn length(&self) -> Expr {
        Expr::length(self.place.clone(), &self.ty)
    }

    fn pop(&self) -> Expr {
        Expr::new(ExprKind::Pop(self.place.clone()), self.element.clone())
    }
}

impl Body<'_, '_> {
    pub(super) fn collection_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Operand,
    ) -> Option<Link> {
        let (at, callee, arguments) = (&*call.receiver, &call.method, &call.args);
        let element = self.element_type(receiver.ty());
        match name {
            "get" | "get_mut" | "first" | "first_mut" | "last" | "last_mut" => {
                return self.element(call, name, receiver);
            }
            "contains" => {
                let [wanted] = self.exactly(callee, arguments, "&item")?;
                return Some(self.contains(at, receiver, wanted)?.into());
            }
            "push" => {
                let [item] = self.exactly(callee, arguments, "item")?;
                let Located {
                    mut setup, place, ..
                } = self.require_mutable(at, receiver)?;
                setup.push(Stmt::Push(place, self.expect(item, &element?)));
                return Some(effect(setup).into());
            }
            "len" | "is_empty" | "iter" | "iter_mut" | "into_iter" | "as_slice" | "to_vec"
            | "pop" | "clear" => {
                let [] = self.exactly(callee, arguments, "")?;
            }
            _ => return Some(self.rearrange(call, name, receiver)?.into()),
        }
        Some(match name {
            "len" => {
                let length = self.length(receiver);
                self.as_count(callee, length).into()
            }
            "is_empty" => Typed::from(is_zero(&self.length(receiver))).into(),
            "iter" => self
                .over_collection(at, receiver.read_only(Protection::Reference))?
                .into(),
            "into_iter" => self.over_collection(at, receiver)?.into(),
            "iter_mut" => {
                let items = self.reference_to(at, receiver)?;
                self.over_collection(at, Operand::Place(items))?.into()
            }
            "as_slice" => Link::Operand(receiver.read_only(Protection::Reference)),
            "to_vec" => self
                .convert_items(at, receiver, Ty::Vec(element?.into()))?
                .into(),
            "pop" => Link::Popped(self.require_mutable(at, receiver)?, element?),
            _ => {
                let Located {
                    mut setup,
                    place,
                    ty,
                    ..
                } = self.require_mutable(at, receiver)?;
                setup.push(Stmt::Assign(place, self.zero(ty).expr));
                effect(setup).into()
            }
        })
    }

    /// `remove` gives what the key had, which is zero if it was never written.
    pub(super) fn map_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Operand,
    ) -> Option<Typed> {
        let Ty::Known(Type::Map(key, value)) = self.inference.open(receiver.ty()) else {
            return None;
        };
        let (mut out, mut types) = (Vec::new(), vec![(*key).clone()]);
        types.extend((name == "insert").then(|| (*value).clone()));
        let mut entry = self.borrow(&call.receiver, receiver, &mut out)?;
        let mut arguments = self.arguments(&call.method, &call.args, &types)?;
        let key = self
            .locals
            .repeatable("key", key_word(arguments.remove(0)), &mut out);
        (entry.place, entry.ty) = (entry.place.then(Access::Key(key)), (&*value).into());
        self.require_copyable(&call.method, &entry.ty)?;
        let Some(new) = arguments.pop() else {
            return Some(self.replace(entry, Expr::zero((*value).clone()), out));
        };
        out.push(Stmt::Assign(entry.place, new));
        Some(effect(out))
    }

    /// A copy of a collection, as a `Vec` or `Bytes` of type `ty`.
    pub(super) fn convert_items(
        &mut self,
        at: &syn::Expr,
        items: Operand,
        ty: Ty,
    ) -> Option<Typed> {
        if self
            .inference
            .known(items.ty())
            .is_some_and(|it| Some(it) == self.inference.known(&ty))
        {
            return self.read(at, items);
        }
        let chain = self.over_collection(at, items.read_only(Protection::Reference))?;
        self.gather(at, chain, ty)
    }

    /// `items[a..b]` on an array or a `Vec`, which is a copy.
    pub(super) fn subslice(
        &mut self,
        at: &syn::Expr,
        base: Operand,
        range: &syn::ExprRange,
    ) -> Option<Operand> {
        if range.start.is_none() && range.end.is_none() {
            return Some(base);
        }
        let ty = Ty::Vec(self.element_type(base.ty())?.into());
        self.require_copyable(at, &ty)?;
        let (mut out, located) = (Vec::new(), self.locate(base));
        let items = self.items(located, &mut out)?;
        let [start, end] =
            [&range.start, &range.end].map(|it| Some(self.position(it.as_ref()?, &mut out)));
        let (start, mut end) = (start.unwrap_or(word(0)), end.unwrap_or(items.length()));
        if let syn::RangeLimits::Closed(_) = range.limits {
            out.push(require(op(&end, Lt, &items.length()), Panic::OutOfBounds));
            end = op(&end, WrappingAdd, &word(1));
        }
        let is_inside = op(&op(&start, Le, &end), And, &op(&end, Le, &items.length()));
        out.push(require(is_inside, Panic::OutOfBounds));
        let lowered = self.lower(&ty);
        let copy = self
            .locals
            .declare("items", Expr::zero(lowered.clone()), &mut out);
        out.push(self.count_up(start, end, |_, index, _| {
            vec![Stmt::Push(Place::local(copy), items.at(&index))]
        }));
        Some(Operand::Value(Typed {
            expr: Expr::block(out, Expr::local(copy, lowered)),
            ty,
        }))
    }

    fn length(&mut self, receiver: Operand) -> Expr {
        let Located {
            mut setup,
            mut place,
            ty,
            ..
        } = self.locate(receiver);
        let ty = self.lower(&ty);
        if let Type::Array(..) = ty {
            // The length is known, but the indices on the way must still be evaluated and checked.
            place = self.locals.pin(place, &mut setup);
            reach(&place, &ty, &mut setup);
        }
        Expr::block(setup, Expr::length(place, &ty))
    }

    fn items(&mut self, mut located: Located, out: &mut Block) -> Option<Items> {
        out.append(&mut located.setup);
        let items = Items {
            place: self.locals.pin(located.place, out),
            ty: self.lower(&located.ty),
            element: self.lower(&self.element_type(&located.ty)?),
        };
        reach(&items.place, &items.ty, out);
        Some(items)
    }

    /// An index or a length, as a repeatable `U256`.
    fn position(&mut self, written: &syn::Expr, out: &mut Block) -> Expr {
        let position = self.unsigned(written).cast(Type::U256);
        self.locals.repeatable("index", position, out)
    }

    /// `get`, `first` and `last`, and their `_mut` forms.
    fn element(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Operand,
    ) -> Option<Link> {
        let (element, mut out) = (self.element_type(receiver.ty())?, Vec::new());
        let (located, protection, mode) = match name.ends_with("_mut") {
            true => (
                self.reference_to(&call.receiver, receiver)?,
                None,
                Mode::Reference,
            ),
            false => (
                self.locate(receiver),
                Some(Protection::Reference),
                Mode::View,
            ),
        };
        let items = self.items(located, &mut out)?;
        let index = if name.starts_with("get") {
            let [index] = self.exactly(&call.method, &call.args, "index")?;
            self.position(index, &mut out)
        } else {
            let [] = self.exactly(&call.method, &call.args, "")?;
            let last = op(&items.length(), WrappingSub, &word(1));
            self.locals.repeatable(
                "index",
                if name.starts_with("last") {
                    last
                } else {
                    word(0)
                },
                &mut out,
            )
        };
        let present = op(&index, Lt, &items.length());
        let place = items.place.then(Access::Index(index));
        Some(Link::optional(
            out,
            present,
            Subject::at(
                Spot {
                    place,
                    protection,
                    mode,
                },
                element,
                items.element,
            ),
        ))
    }

    /// The methods that move elements about.
    fn rearrange(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Operand,
    ) -> Option<Typed> {
        let (callee, arguments, mut out) = (&call.method, &call.args, Vec::new());
        let element = self.element_type(receiver.ty())?;
        self.require_copyable(callee, &element)?;
        let located = self.reference_to(&call.receiver, receiver)?;
        let items = self.items(located, &mut out)?;
        match name {
            "swap" => {
                let [a, b] = self
                    .exactly(callee, arguments, "a, b")?
                    .map(|it| self.position(it, &mut out));
                self.exchange(&items.at(&a), &items.at(&b), &mut out);
            }
            "remove" | "swap_remove" => {
                let [index] = self.exactly(callee, arguments, "index")?;
                let index = self.position(index, &mut out);
                let removed = self.locals.variable("removed", items.at(&index), &mut out);
                self.close_gap(&items, &index, name == "remove", &mut out);
                return Some(Typed {
                    expr: Expr::block(out, removed),
                    ty: element,
                });
            }
            "insert" | "resize" => {
                let [index, item] = self.exactly(callee, arguments, "index, item")?;
                let (index, item) = (self.position(index, &mut out), self.expect(item, &element));
                let item = self.locals.variable("item", item, &mut out);
                if name == "insert" {
                    self.insert(&items, index, item, &mut out);
                } else {
                    self.require_derived(callee, &items.element, "Clone");
                    out.push(self.truncate(&items, &index));
                    out.push(self.count_up(items.length(), index, |_, _, _| {
                        vec![Stmt::Push(items.place.clone(), item)]
                    }));
                }
            }
            "truncate" => {
                let [length] = self.exactly(callee, arguments, "length")?;
                let length = self.position(length, &mut out);
                out.push(self.truncate(&items, &length));
            }
            "fill" => {
                let [item] = self.exactly(callee, arguments, "item")?;
                self.require_derived(callee, &items.element, "Clone");
                let item = self.expect(item, &element);
                let item = self.locals.repeatable("item", item, &mut out);
                out.push(self.count_up(word(0), items.length(), |_, at, _| {
                    vec![set(&items.at(&at), item)]
                }));
            }
            "extend" | "extend_from_slice" => {
                let [more] = self.exactly(callee, arguments, "items")?;
                self.require_derived(callee, &items.element, "Clone");
                let chain = self.chain(more)?;
                out.extend(self.push_all(more, chain, items.place, &element)?);
            }
            "retain" => {
                let [closure] = self.exactly(callee, arguments, "|item| ..")?;
                self.retain(&items, element, closure, &mut out);
            }
            _ => {
                let [] = self.exactly(callee, arguments, "")?;
                if name == "reverse" {
                    self.reverse(&items, &mut out);
                } else {
                    self.require_order(callee, &element);
                    self.sort(&items, &mut out);
                }
            }
        }
        Some(effect(out))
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
            out.push(self.count_up(index.clone(), last, |_, at, _| {
                vec![set(&items.at(&at), items.at(&next(&at)))]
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

    fn retain(&mut self, items: &Items, ty: Ty, closure: &syn::Expr, out: &mut Block) {
        let kept = self.locals.variable("kept", word(0), out);
        out.push(self.count_up(word(0), items.length(), |this, at, label| {
            let (mut body, expr) = (Vec::new(), items.at(&at));
            let is_kept = hoist(this.holds(closure, &Typed { expr, ty }.into()), &mut body);
            body.extend([
                when(negate(is_kept), vec![Stmt::Continue(label)]),
                when(
                    op(&kept, Ne, &at),
                    vec![set(&items.at(&kept), items.at(&at))],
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

    /// By insertion, which takes the least code and is fastest on the few items that gas allows.
    fn sort(&mut self, items: &Items, out: &mut Block) {
        out.push(self.count_up(word(1), items.length(), |this, at, _| {
            let mut body = Vec::new();
            let item = this.locals.variable("item", items.at(&at), &mut body);
            let hole = this.locals.variable("hole", at, &mut body);
            let before = op(&hole, WrappingSub, &word(1));
            let is_larger = op(&this.rank(items.at(&before)), Gt, &this.rank(item.clone()));
            let shift = vec![set(&items.at(&hole), items.at(&before)), set(&hole, before)];
            body.push(Stmt::While(
                this.new_label(),
                op(&not_zero(&hole), And, &is_larger),
                shift,
            ));
            body.push(set(&items.at(&hole), item));
            body
        }));
    }
}
