//! The methods of arrays, `Vec`, `Bytes` and `Map`.

use super::decisions::Claim;
use super::fallback::Use;
use super::flatten::effect;
use super::inference::Ty;
use super::locals::Protection;
use super::methods::Link;
use super::places::{Located, Operand, key_word};
use super::snippets::{is_zero, not_zero, op, reach, require, set, when, word};
use super::subjects::{Mode, Spot, Subject};
use super::{Body, Typed};
use prisma_ir::BinaryOp::{And, Le, Lt, WrappingAdd, WrappingSub};
use prisma_ir::{Access, Block, Expr, ExprKind, For, Panic, Place, Stmt, Type};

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
    "sort_by",
    "sort_by_key",
    "windows",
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
    "drain",
    "extend",
    "extend_from_slice",
];
pub const ARRAY: &[&str] = &["map"];
pub const MAP: &[&str] = &["insert", "remove"];

/// A collection at a place whose indices are pinned.
pub struct Items {
    pub place: Place,
    pub ty: Type,
    pub element: Type,
}

impl Items {
    pub fn at(&self, index: &Expr) -> Expr {
        Expr::read(
            self.place.clone().then(Access::Index(index.clone())),
            self.element.clone(),
        )
    }

    pub fn length(&self) -> Expr {
        Expr::length(self.place.clone(), &self.ty)
    }

    pub fn pop(&self) -> Expr {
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
            "windows" => {
                let [size] = self.exactly(callee, arguments, "size")?;
                return Some(self.over_windows(at, receiver, size)?.into());
            }
            "map" => {
                let [closure] = self.exactly(callee, arguments, "|item| ..")?;
                return Some(self.map_array(at, receiver, closure)?.into());
            }
            "drain" => {
                let [range] = self.exactly(callee, arguments, "..")?;
                if !matches!(range, syn::Expr::Range(it) if it.start.is_none() && it.end.is_none())
                {
                    return self.fail(range, "`drain` takes only `..`", "use `remove` or `retain`");
                }
                let mut out = Vec::new();
                let items = self.borrow(at, receiver, &mut out)?;
                let empty = self.zero(items.ty.clone()).expr;
                let taken = self.replace(items, empty, out);
                return Some(self.over_collection(at, Operand::Value(taken))?.into());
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
            "pop" => {
                let located = self.require_mutable(at, receiver)?;
                self.pop(located, element?)
            }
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

    fn pop(&mut self, items: Located, ty: Ty) -> Link {
        let mut out = items.setup;
        let place = self.locals.pin(items.place, &mut out);
        let length = Expr::length(place.clone(), &self.lower(&items.ty));
        let is_some = self.locals.variable("is_some", not_zero(&length), &mut out);
        let item = self
            .locals
            .variable("item", self.zero(ty.clone()).expr, &mut out);
        let last = self.typed(ExprKind::Pop(place), ty.clone()).expr;
        out.push(when(is_some.clone(), vec![set(&item, last)]));
        Link::optional(out, is_some, Typed { expr: item, ty }.into())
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
        if let (Operand::Value(Typed { expr, .. }), Ty::Vec(_)) = (&items, self.inference.open(&ty))
            && let ExprKind::Aggregate(_) = expr.kind
        {
            return Some(self.typed(expr.kind.clone(), ty));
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
        let [start, end] = [&range.start, &range.end]
            .map(|it| Some(self.position(it.as_ref()?, Use::Position, &mut out)));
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

    fn map_array(&mut self, at: &syn::Expr, array: Operand, closure: &syn::Expr) -> Option<Typed> {
        let Ty::Array(element, length) = self.inference.open(array.ty()) else {
            return None;
        };
        let (mut out, array) = (Vec::new(), self.read(at, array)?.expr);
        let source = self.locals.snapshot("items", array, &mut out);
        let counter = self.locals.add_named("position".into(), Type::U256);
        let index = Access::Index(Expr::local(counter, Type::U256));
        let item = self.typed(
            ExprKind::Read(source.then(index.clone())),
            (*element).clone(),
        );
        let mapped = self.apply(closure, &[&item.into()], Claim::Glance);
        let ty = self.composite(closure, Ty::Array(mapped.ty.into(), length));
        let result = self
            .locals
            .declare("mapped", self.zero(ty.clone()).expr, &mut out);
        out.push(Stmt::For(Box::new(For {
            label: self.new_label(),
            counter,
            start: word(0),
            end: word(length),
            body: vec![Stmt::Assign(Place::local(result).then(index), mapped.expr)],
        })));
        let expr = Expr::block(out, Expr::local(result, self.lower(&ty)));
        Some(Typed { expr, ty })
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

    pub(super) fn items(&mut self, mut located: Located, out: &mut Block) -> Option<Items> {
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
    pub(super) fn position(&mut self, written: &syn::Expr, used: Use, out: &mut Block) -> Expr {
        let position = self.unsigned(written, Some(used)).cast(Type::U256);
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
                Mode::Reference(1),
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
            self.position(index, Use::Count, &mut out)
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
}
