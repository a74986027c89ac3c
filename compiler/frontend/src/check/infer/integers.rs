//! The methods of the integer types.

use super::Infer;
use super::fallback::Use;
use super::method::Method;
use super::ty::{Class, Projection, Ty};
use crate::check::body_rules::split_overflow_mode;
use crate::check::thir::Family;

use proc_macro2::Span;

impl Infer<'_, '_> {
    pub(super) fn integer_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        ty: Ty,
    ) -> Option<Method> {
        let (callee, written, at) = (&call.method, &call.args, call.method.span());
        let (family, operation) = split_overflow_mode(name);
        if shows_width(family, operation) {
            self.inference.note(&ty, Use::Measured);
        }
        let arguments = match operation {
            "pow" | "shl" | "shr" => {
                let [exponent] = self.exactly(callee, written, "exponent")?;
                let is_alloy = self
                    .inference
                    .known(&ty)
                    .is_some_and(|it| !it.is_primitive());
                vec![self.unsigned(exponent, (!is_alloy).then_some(Use::Exponent))]
            }
            "clamp" => self
                .exactly::<2>(callee, written, "min, max")?
                .map(|it| self.expect_value(it, &ty))
                .into(),
            "add" | "sub" | "mul" | "div" | "rem" | "abs_diff" | "div_ceil" | "rem_euclid" => {
                let [other] = self.exactly(callee, written, "other")?;
                vec![self.expect_value(other, &ty)]
            }
            _ => self.exactly(callee, written, "").map(|[]| Vec::new())?,
        };
        self.require_signedness(at, name, &ty)?;
        let result = match (family, name) {
            ("checked", _) => self.option_of(at, ty),
            ("overflowing", _) => Ty::Tuple([ty, Ty::BOOL].into()),
            (_, "abs_diff" | "unsigned_abs") => self.projected(at, Projection::Unsigned, &ty),
            _ if counts_bits(name) => self.projected(at, Projection::BitCount, &ty),
            (_, "is_zero") => Ty::BOOL,
            _ => ty,
        };
        Method::of(Family::Integer, arguments, result)
    }

    /// A count of bits is a `u32` on Rust's own types. On alloy's it is a `usize`, unless the context
    /// asks for another type.
    fn projected(&mut self, at: Span, projection: Projection, source: &Ty) -> Ty {
        if let Some(source) = self.inference.known(source) {
            return projection
                .of(&source)
                .map_or_else(|| self.fresh(at, Class::Size), Ty::Known);
        }
        let result = self.fresh(at, Class::Integer);
        if projection == Projection::BitCount {
            self.inference.note(&result, Use::Exponent);
        }
        self.inference.project(projection, source, &result);
        let expected = result.clone();
        self.once_known(at, source, move |this, source| {
            if let Some(found) = projection.of(source) {
                this.unify(&at, &expected, &Ty::Known(found));
            }
        });
        result
    }

    /// Refuses what Rust's types of this kind do not have.
    fn require_signedness(&mut self, at: Span, name: &str, ty: &Ty) -> Option<()> {
        let needs_sign = name.ends_with("abs") || matches!(name, "signum" | "saturating_neg");
        if needs_sign {
            self.inference.narrow(ty, Class::Negative);
        }
        let (name, before) = (name.to_owned(), self.checker.errors.count());
        self.once_known(at, ty, move |this, ty| {
            let Some(int) = ty.as_int() else { return };
            let help = match name.as_str() {
                _ if needs_sign && !int.signed => "signed types have it",
                "div_ceil" | "isqrt" if int.signed => "unsigned types have it",

                // alloy's methods of these names look at the bits that are lost, not at the amount.
                "checked_shl" | "checked_shr" if !int.is_primitive() => {
                    "compare the amount with the width"
                }
                _ => return,
            };
            this.refuse::<()>(&at, &ty.into(), &format!("has no method `{name}`"), help);
        });
        (self.checker.errors.count() == before).then_some(())
    }

    /// `try_into`, as an `Option`, and alloy's `to`.
    pub(super) fn narrowing_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
    ) -> Option<Method> {
        let [] = self.exactly(&call.method, &call.args, "")?;
        let ty = match &call.turbofish {
            Some(stated) => self.type_argument(stated)?,
            None => self.fresh(call.method.span(), Class::Integer),
        };
        self.require_integer(&call.method, &ty);
        let result = if name == "to" {
            ty
        } else {
            self.option_of(call.method.span(), ty)
        };
        Method::of(Family::Narrowing, Vec::new(), result)
    }
}

fn counts_bits(name: &str) -> bool {
    name.starts_with("count_") || name.ends_with("_zeros")
}

/// Whether a method's result on an unsigned number depends on the width of its type.
fn shows_width(family: &str, operation: &str) -> bool {
    match family {
        "" => counts_bits(operation),
        "checked" | "saturating" => matches!(operation, "add" | "mul" | "pow" | "shl" | "shr"),
        _ => true,
    }
}
