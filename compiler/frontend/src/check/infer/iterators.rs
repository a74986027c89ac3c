//! Ranges and the methods of iterators. The type of an iterator's node is that of its items.

use super::fallback::Use;
use super::hint::Hint;
use super::method::Method;
use super::method_names::{ADAPTERS, CONSUMERS};
use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::body_rules::FLATTEN;
use crate::check::thir::{Family, Kind, Node, Range};
use crate::syntax::span_of;
use prisma_ir::Type;
use proc_macro2::Span;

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
        let ty = self.ty(&items);
        match self.element_type(&ty) {
            _ if items.is_iterator() => Some((items, ty)),
            Some(element) => Some((items, element)),
            None => self.refuse(
                written,
                &ty,
                "cannot be iterated",
                "`for` runs over a range, an array, a `Vec` or `Bytes`",
            ),
        }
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
            "filter" | "skip_while" | "take_while" => {
                let [closure] = self.exactly(callee, written, "|item| ..")?;
                (self.predicate(closure, &item), item)
            }
            _ => {
                let [] = self.exactly(callee, written, "")?;
                let item = match (name, self.inference.open(&item)) {
                    ("enumerate", _) => {
                        let number = self.count_type(at);
                        self.composite(at, Ty::Tuple([number, item].into()))
                    }
                    ("flatten", Ty::Option(_)) => self.payload_of(at, &item),
                    ("flatten", Ty::Array(element, _)) => (*element).clone(),
                    ("flatten", _) => return self.refuse(callee, &item, FLATTEN.0, FLATTEN.1),
                    ("cloned", _) => {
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
        if let "sum" | "product" | "count" | "min" | "max" | "next" | "last" | "collect" = name {
            let [] = self.exactly(callee, written, "")?;
            let ty = match name {
                "count" => self.count_type(method),
                "collect" => self.collection_of(at, call, item, hint)?,
                "next" | "last" => self.found(method, item),
                "min" | "max" => {
                    self.require_order(method, &item);
                    self.found(method, item)
                }
                _ => {
                    if let Some(stated) = &call.turbofish {
                        let annotated = self.type_argument(stated)?;
                        self.unify(stated, &annotated, &item);
                    }
                    self.require_integer(callee, &item);
                    item
                }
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

    /// The type of what `collect` gives.
    fn collection_of(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        item: Ty,
        hint: Hint,
    ) -> Option<Ty> {
        let mut ty = Ty::Vec(item.clone().into());
        let stated = match &call.turbofish {
            Some(stated) => Some(self.type_argument(stated)?),
            None => (hint == Hint::Bytes).then_some(Ty::Known(Type::Bytes)),
        };
        match stated {
            Some(bytes @ Ty::Known(Type::Bytes)) => ty = bytes,
            Some(other) => self.unify(&call.turbofish, &other, &ty),
            None => {}
        }
        let ty = self.composite(at, ty);
        self.unify(&call.receiver, &self.element_type(&ty)?, &item);
        Some(ty)
    }
}
