//! The methods of arrays, `Vec`, `Bytes` and `Map`.

use super::Infer;
use super::fallback::Use;
use super::method::Method;
use super::places::is_full_range;
use super::ty::Ty;
use crate::check::thir::{Family, Node};
use crate::syntax::{bare, span_of};
use prisma_ir::Type;

impl Infer<'_, '_> {
    pub(super) fn collection_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: &Node,
    ) -> Option<Method> {
        let (callee, written, ty) = (&call.method, &call.args, self.ty(receiver));
        // The methods of a `String` that come here do not look at its elements.
        let element = self.element_type(&ty).unwrap_or(Ty::Known(Type::U8));
        let (arguments, result) = match name {
            "get" | "get_mut" => {
                let [index] = self.exactly(callee, written, "index")?;
                (
                    vec![self.unsigned(index, Some(Use::Count))],
                    Ty::Option(element.into()),
                )
            }
            "contains" => {
                let [wanted] = self.exactly(callee, written, "&item")?;
                let wanted = self.expect(wanted, &element);
                self.require_derived(receiver.span, &element, "PartialEq");
                (vec![wanted], Ty::BOOL)
            }
            "map" if let Ty::Array(_, length) = self.open(receiver) => {
                let [closure] = self.exactly(callee, written, "|item| ..")?;
                let closure = self.apply(closure, &[&element]);
                let ty = self.composite(closure.span, Ty::Array(self.ty(&closure).into(), length));
                (vec![closure], ty)
            }
            "push" => {
                let [item] = self.exactly(callee, written, "item")?;
                (vec![self.expect(item, &element)], Ty::unit())
            }
            "windows" | "drain" | "iter" | "iter_mut" | "into_iter" => {
                return self.source(call, name, element);
            }
            "len" | "is_empty" | "as_slice" | "to_vec" | "clear" | "pop" | "first"
            | "first_mut" | "last" | "last_mut" => {
                let [] = self.exactly(callee, written, "")?;
                let result = match name {
                    "len" => self.count_type(callee.span()),
                    "is_empty" => Ty::BOOL,
                    "as_slice" => ty,
                    "to_vec" => Ty::Vec(element.into()),
                    "clear" => Ty::unit(),
                    _ => Ty::Option(element.into()),
                };
                (Vec::new(), result)
            }
            _ => return self.rearranging(call, name, element),
        };
        Method::of(Family::Sequence, arguments, result)
    }

    /// The methods that give an iterator. The items of `windows` are arrays here.
    fn source(&mut self, call: &syn::ExprMethodCall, name: &str, mut item: Ty) -> Option<Method> {
        let (callee, written) = (&call.method, &call.args);
        match name {
            "windows" => {
                let [size] = self.exactly(callee, written, "size")?;
                if let syn::Expr::Path(it) = bare(size)
                    && self.variable_named(&it.path).is_some()
                {
                    let help = "use a constant, or write `(size..=items.len()).map(|end| &items[end - size..end])`";
                    return self.fail(size, "the size of a window must be constant", help);
                }
                let length = self.checker.array_length(self.scope, size)?;
                self.require_copyable(&call.receiver, &item)?;
                item = self.composite(span_of(size), Ty::Array(item.into(), length));
            }
            "drain" => {
                let [range] = self.exactly(callee, written, "..")?;
                if !is_full_range(range) {
                    return self.fail(
                        range,
                        "`drain` takes a range that is written in place",
                        "write `start..end`",
                    );
                }
            }
            _ => [] = self.exactly(callee, written, "")?,
        }
        Method::of(Family::Source, Vec::new(), item)
    }

    fn rearranging(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        element: Ty,
    ) -> Option<Method> {
        let (callee, written, at) = (&call.method, &call.args, call.method.span());
        self.require_copyable(callee, &element)?;
        let counts = |list: &[&syn::Expr], this: &mut Self| {
            list.iter()
                .map(|it| this.unsigned(it, Some(Use::Count)))
                .collect::<Vec<_>>()
        };
        let arguments = match name {
            "swap" => counts(&self.exactly::<2>(callee, written, "a, b")?, self),
            "push_str" => self.arguments(callee, written, &[Type::String])?,
            "truncate" | "reserve" => counts(&self.exactly::<1>(callee, written, "length")?, self),
            "remove" | "swap_remove" => {
                let index = counts(&self.exactly::<1>(callee, written, "index")?, self);
                return Method::of(Family::Rearranging, index, element);
            }
            "insert" | "resize" => {
                let [index, item] = self.exactly(callee, written, "index, item")?;
                vec![
                    self.unsigned(index, Some(Use::Count)),
                    self.expect(item, &element),
                ]
            }
            "fill" => {
                let [item] = self.exactly(callee, written, "item")?;
                vec![self.expect(item, &element)]
            }
            "extend" | "extend_from_slice" | "copy_from_slice" => {
                let [more] = self.exactly(callee, written, "items")?;
                let (items, item) = self.iterable(more)?;
                self.unify(more, &element, &item);
                vec![items]
            }
            "retain" => {
                let [closure] = self.exactly(callee, written, "|item| ..")?;
                vec![self.predicate(closure, &element)]
            }
            "sort_by" | "sort_unstable_by" => {
                let [closure] = self.exactly(callee, written, "|a, b| ..")?;
                vec![self.comparator(closure, &element)]
            }
            "sort_by_key" | "sort_unstable_by_key" => {
                let [closure] = self.exactly(callee, written, "|item| ..")?;
                let key = self.apply(closure, &[&element]);
                self.require_order(key.span, &self.ty(&key));
                vec![key]
            }
            _ => self.exactly(callee, written, "").map(|[]| Vec::new())?,
        };
        match name {
            "resize" | "fill" | "extend" | "extend_from_slice" => {
                self.require_derived(at, &element, "Clone")
            }
            "sort" | "sort_unstable" => self.require_order(at, &element),
            _ => {}
        }
        Method::of(Family::Rearranging, arguments, Ty::unit())
    }

    /// `remove` gives what the key had.
    pub(super) fn map_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        key: &Type,
        value: &Type,
    ) -> Option<Method> {
        let (types, result) = match name {
            "insert" => (vec![key.clone(), value.clone()], Ty::unit()),
            _ => (vec![key.clone()], value.into()),
        };
        let arguments = self.arguments(&call.method, &call.args, &types)?;
        self.require_copyable(&call.method, &value.into())?;
        Method::of(Family::Map, arguments, result)
    }
}
