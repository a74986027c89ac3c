//! Ranges and the methods of iterators. The type of an iterator's node is that of its items.

use super::fallback::Use;
use super::hint::Hint;
use super::method::Method;
use super::method_names::{ADAPTERS, CONSUMERS};
use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::thir::{Family, Kind, MethodCall, Node, Range};
use crate::syntax::span_of;
use prisma_ir::Type;
use proc_macro2::Span;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn range(&mut self, range: &syn::ExprRange) -> Inferred {
        let Some(start) = &range.start else {
            return self.fail(range, "this range needs a start", "write `0..end`");
        };
        let start = self.integer(start);
        let ty = self.ty(&start);
        let end = range.end.as_ref().map(|it| self.expect(it, &ty).into());
        let is_closed = matches!(range.limits, syn::RangeLimits::Closed(_));
        Some((
            Kind::Range(Range {
                start: Some(start.into()),
                end,
                is_closed,
            }),
            ty,
        ))
    }

    /// Anything that `for` can run over, and the type of its items.
    pub(super) fn iterable(&mut self, written: &syn::Expr) -> Option<(Node, Ty)> {
        let items = self.link(written, Hint::None)?;
        let item = match items.is_iterator() {
            true => self.ty(&items),
            false => self.item_type(written, &self.ty(&items))?,
        };
        Some((items, item))
    }

    /// What iterating over a value of type `ty` gives.
    fn item_type(&mut self, at: &dyn Spanned, ty: &Ty) -> Option<Ty> {
        self.decide_narrowed(ty, false);
        let help = match self.inference.open(ty) {
            Ty::Option(payload) => return Some((*payload).clone()),
            _ if self.inference.as_result(ty).is_some() => "make it an `Option` with `ok()`",
            _ => "`for` runs over a range, an array, a `Vec`, `Bytes` or an `Option`",
        };
        (self.element_type(ty)).or_else(|| self.refuse(at, ty, "cannot be iterated", help))
    }

    /// `Vec::from_iter(items)`, of type `ty`.
    pub(super) fn collected(&mut self, call: &syn::ExprCall, ty: Ty) -> Inferred {
        let [written] = self.exactly(&call.func, &call.args, "items")?;
        let (mut items, item) = self.iterable(written)?;
        self.unify(written, &self.element_type(&ty)?, &item);
        let method = |family, name: &str, receiver| {
            let (name, span, arguments) = (name.to_owned(), span_of(&call.func), Vec::new());
            Kind::Method(
                MethodCall {
                    family,
                    name,
                    span,
                    receiver,
                    arguments,
                }
                .into(),
            )
        };
        if !items.is_iterator() {
            items = self.node(items.span, method(Family::Source, "into_iter", items), item);
        }
        Some((
            method(Family::Consumer, "collect", items),
            self.composite(span_of(written), ty),
        ))
    }

    pub(super) fn iterator_method(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        name: &str,
        item: Ty,
        hint: Hint,
    ) -> Option<Method> {
        if ADAPTERS.contains(&name) {
            let (arguments, item) = self.adapter(call, name, item)?;
            return Method::of(Family::Adapter, arguments, item);
        }
        if CONSUMERS.contains(&name) {
            let (arguments, ty) = self.consumer(at, call, name, item, hint)?;
            return Method::of(Family::Consumer, arguments, ty);
        }
        let known = ADAPTERS.iter().chain(CONSUMERS);
        let otherwise = match name {
            "peekable" | "by_ref" => "an iterator runs once, in one loop: keep an index",
            "clone" | "contains" | "is_empty" => {
                "a range is no value: keep its two ends, and write `(start..end)` each time"
            }
            _ => "write a `for` loop",
        };
        let help = self.checker.errors.suggest(name, known, otherwise);
        self.fail(
            &call.method,
            format!("an iterator has no method `{name}` here"),
            help,
        )
    }

    /// Its arguments, and the type of the new items.
    fn adapter(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        item: Ty,
    ) -> Option<(Vec<Node>, Ty)> {
        let (callee, written, at) = (&call.method, &call.args, call.method.span());
        let (argument, item) = match name {
            "skip" | "take" | "step_by" => {
                let [count] = self.exactly(callee, written, "count")?;
                (self.unsigned(count, Some(Use::Count)), item)
            }
            "chain" => {
                let [other] = self.exactly(callee, written, "other")?;
                let (items, second) = self.iterable(other)?;
                self.unify(other, &item, &second);
                (items, item)
            }
            "zip" => {
                let [other] = self.exactly(callee, written, "other")?;
                let (items, second) = self.iterable(other)?;
                (
                    items,
                    self.composite(span_of(other), Ty::Tuple([item, second].into())),
                )
            }
            "map" | "filter_map" => {
                let [closure] = self.exactly(callee, written, "|item| ..")?;
                let closure = self.apply(closure, &[&item]);
                let (at, mapped) = (closure.span, self.ty(&closure));
                (
                    closure,
                    if name == "map" {
                        mapped
                    } else {
                        self.payload_of(at, &mapped)
                    },
                )
            }
            "flat_map" => {
                let [written] = self.exactly(callee, written, "|item| ..")?;
                let closure = self.apply_hinted(written, &[&item], Hint::Iterator);
                let item = match &closure.kind {
                    Kind::Closure(it) if it.body.is_iterator() => self.ty(&closure),
                    _ => self.item_type(written, &self.ty(&closure))?,
                };
                (closure, item)
            }
            "filter" | "skip_while" | "take_while" => {
                let [closure] = self.exactly(callee, written, "|item| ..")?;
                (self.predicate(closure, &item), item)
            }
            _ => {
                let [] = self.exactly(callee, written, "")?;
                let item = match name {
                    "enumerate" => {
                        let number = self.count_type(at);
                        self.composite(at, Ty::Tuple([number, item].into()))
                    }
                    "flatten" => self.item_type(callee, &item)?,
                    "cloned" => {
                        self.require_derived(at, &item, "Clone");
                        item
                    }
                    _ => item,
                };
                return Some((Vec::new(), item));
            }
        };
        Some((vec![argument], item))
    }

    /// Its arguments, and the type of its result.
    fn consumer(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        name: &str,
        item: Ty,
        hint: Hint,
    ) -> Option<(Vec<Node>, Ty)> {
        let (callee, written, method) = (&call.method, &call.args, call.method.span());
        if name == "fold" {
            let [start, closure] = self.exactly(callee, written, "start, |total, item| ..")?;
            let start = self.expr(start);
            let ty = self.ty(&start);
            self.require(
                start.span,
                &ty,
                |ty| !ty.is_unit(),
                "cannot be folded",
                "write `for_each`",
            );
            return Some((vec![start, self.giving(closure, &[&ty, &item], &ty)], ty));
        }
        if let "sum" | "product" | "count" | "len" | "min" | "max" | "next" | "last" | "collect" =
            name
        {
            let [] = self.exactly(callee, written, "")?;
            let ty = match name {
                "count" | "len" => self.count_type(method),
                "next" | "last" => self.found(method, item),
                "min" | "max" => {
                    self.require_order(method, &item);
                    self.found(method, item)
                }
                _ => self.total(at, call, item, hint)?,
            };
            return Some((Vec::new(), ty));
        }
        let [argument] = self.exactly(
            callee,
            written,
            if name == "nth" { "n" } else { "|item| .." },
        )?;
        let (argument, found) = match name {
            "any" | "all" => return Some((vec![self.predicate(argument, &item)], Ty::BOOL)),
            "for_each" => {
                return Some((
                    vec![self.giving(argument, &[&item], &Ty::unit())],
                    Ty::unit(),
                ));
            }
            "min_by" | "max_by" => (self.comparator(argument, &item), item),
            "min_by_key" | "max_by_key" => {
                let key = self.apply(argument, &[&item]);
                self.require_order(method, &self.ty(&key));
                (key, item)
            }
            "nth" => (self.unsigned(argument, Some(Use::Count)), item),
            "find" => (self.predicate(argument, &item), item),
            "position" => (self.predicate(argument, &item), self.count_type(method)),
            _ => {
                let closure = self.apply(argument, &[&item]);
                let payload = self.payload_of(closure.span, &self.ty(&closure));
                (closure, payload)
            }
        };
        Some((vec![argument], self.found(method, found)))
    }

    /// The type of what a search gives.
    fn found(&mut self, at: Span, item: Ty) -> Ty {
        self.option_of(at, item.clone());
        Ty::Option(item.into())
    }

    /// The type of what `sum`, `product` or `collect` gives. Of `Option`s, that may be an `Option`.
    fn total(&mut self, at: Span, call: &syn::ExprMethodCall, item: Ty, hint: Hint) -> Option<Ty> {
        let stated = match &call.turbofish {
            Some(stated) => Some(self.type_argument(stated)?),
            None => None,
        };
        let collects = call.method == "collect";
        let hint = (stated.as_ref()).map_or(hint, |it| Hint::of(&self.inference.open(it)));
        let (item, is_optional) = match self.inference.open(&item) {
            Ty::Option(payload) if hint == Hint::Option || !collects => ((*payload).clone(), true),
            _ => (item, false),
        };
        let mut ty = item.clone();
        if !collects {
            self.require_integer(&call.method, &item);
        } else if hint == Hint::Text {
            ty = Ty::Known(Type::String);
            self.unify(&call.receiver, &ty, &item);
        } else if hint == Hint::Bytes {
            ty = Ty::Known(Type::Bytes);
            self.unify(&call.receiver, &Ty::Known(Type::U8), &item);
        } else {
            ty = self.composite(at, Ty::Vec(item.into()));
        }
        if is_optional {
            ty = self.option_of(at, ty);
        }
        stated
            .iter()
            .for_each(|it| self.unify(&call.turbofish, it, &ty));
        Some(ty)
    }
}
