//! The methods of `Option`.

use super::Infer;
use super::method::Method;
use super::ty::{Class, Ty};
use crate::check::thir::{Family, Node};
use proc_macro2::Span;

impl Infer<'_, '_> {
    pub(super) fn payload_type(&mut self, option: &Node) -> Option<Ty> {
        let Ty::Option(payload) = self.open(option) else {
            let help = "`?` takes an `Option` or a `Result`; fail with `require` or `revert`";
            return self.refuse(&option.span, &self.ty(option), "is not an `Option`", help);
        };
        Some((*payload).clone())
    }

    pub(super) fn option_method(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: &Node,
    ) -> Option<Method> {
        let (callee, written) = (&call.method, &call.args);
        let (whole, payload) = (self.ty(receiver), self.payload_type(receiver)?);
        let (arguments, ty) = match (name, &written.iter().collect::<Vec<_>>()[..]) {
            ("take" | "as_ref" | "as_mut" | "unwrap", _) => {
                let [] = self.exactly(callee, written, "")?;
                (Vec::new(), if name == "unwrap" { payload } else { whole })
            }
            ("replace" | "get_or_insert", _) => {
                let [new] = self.exactly(callee, written, "value")?;
                (
                    vec![self.expect(new, &payload)],
                    if name == "replace" { whole } else { payload },
                )
            }
            ("expect", _) => {
                let [message] = self.exactly(callee, written, "\"why\"")?;
                (vec![self.fixed_text(message, "a message")?], payload)
            }
            ("iter" | "iter_mut" | "into_iter", []) => {
                return Method::of(Family::Source, Vec::new(), payload);
            }
            ("is_some" | "is_none", []) => (Vec::new(), Ty::BOOL),
            ("copied" | "cloned", []) => {
                if name == "cloned" {
                    self.require_derived(callee.span(), &payload, "Clone");
                }
                (Vec::new(), self.option_of(at, payload))
            }
            ("unwrap_or_default", []) => {
                self.require_default(callee.span(), &payload);
                (Vec::new(), payload)
            }
            ("unwrap_or" | "or", [written]) => {
                let (default, ty) = (
                    self.expr(written),
                    if name == "or" {
                        Ty::Option(payload.into())
                    } else {
                        payload
                    },
                );
                self.unify(written, &ty, &self.ty(&default));
                (vec![default], ty)
            }
            ("map_or", [written, closure]) => {
                let (default, closure) = (self.expr(written), self.apply(closure, &[&payload]));
                let ty = self.ty(&closure);
                self.unify(written, &ty, &self.ty(&default));
                (vec![default, closure], ty)
            }
            ("unwrap_or_else", [closure]) => (vec![self.giving(closure, &[], &payload)], payload),
            ("ok_or" | "ok_or_else", [written]) => {
                let error = if name == "ok_or" {
                    self.expr(written)
                } else {
                    self.apply(written, &[])
                };
                let ty = Ty::result(payload, self.ty(&error));
                (vec![error], self.composite(at, ty))
            }
            ("or_else", [closure]) => (vec![self.giving(closure, &[], &whole)], whole),
            ("is_some_and" | "is_none_or", [closure]) => {
                (vec![self.predicate(closure, &payload)], Ty::BOOL)
            }
            ("filter", [closure]) => (
                vec![self.predicate(closure, &payload)],
                self.option_of(at, payload),
            ),
            ("map", [closure]) => {
                let closure = self.apply(closure, &[&payload]);
                let ty = self.option_of(at, self.ty(&closure));
                (vec![closure], ty)
            }
            ("and_then", [closure]) => {
                let closure = self.apply(closure, &[&payload]);
                let inner = self.payload_of(closure.span, &self.ty(&closure));
                (vec![closure], Ty::Option(inner.into()))
            }
            _ => {
                let message = format!("`{name}` has the wrong number of arguments");
                return self.fail(callee, message, "it takes what it takes in Rust");
            }
        };
        Method::of(Family::Option, arguments, ty)
    }

    /// The payload of a type that must be an `Option`.
    pub(super) fn payload_of(&mut self, at: Span, option: &Ty) -> Ty {
        let payload = self.fresh(at, Class::Any);
        self.unify(&at, &Ty::Option(payload.clone().into()), option);
        payload
    }
}
