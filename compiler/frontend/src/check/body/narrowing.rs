//! The conversions between integer types that can fail: `try_from`, `try_into` and alloy's `to`.
//!
//! There is no `Result`, so the first two give an `Option`.

use super::inference::Class;
use super::integers::int_of;
use super::methods::Link;
use super::snippets::{like, op, require};
use super::{Body, Typed};
use crate::syntax::bare;
use prisma_ir::{BinaryOp, Block, Expr, Panic, Type};

pub const METHODS: &[&str] = &["try_into", "to"];

impl Body<'_, '_> {
    pub(super) fn try_from(&mut self, call: &syn::ExprCall, ty: Type) -> Option<Typed> {
        let [value] = self.exactly(&call.func, &call.args, "value")?;
        let (mut out, value) = (Vec::new(), self.integer(value).expr);
        let (fits, narrow) = self.narrowed(value, ty, &mut out);
        Some(Expr::block(out, Expr::some_if(fits, narrow)).into())
    }

    pub(super) fn narrowing_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        value: Expr,
    ) -> Option<Link> {
        let [] = self.exactly(&call.method, &call.args, "")?;
        let ty = match &call.turbofish {
            Some(stated) => self.type_argument(stated)?,
            None => self.fresh(&call.method, Class::Integer),
        };
        self.require_integer(&call.method, &ty);
        let mut out = Vec::new();
        let (fits, expr) = self.narrowed(value, self.lower(&ty), &mut out);
        if name == "try_into" {
            return Some(Link::optional(out, fits, Typed { expr, ty }.into()));
        }
        out.push(require(fits, Panic::Overflow));
        Some(Link::after(out, Typed { expr, ty }))
    }

    /// Whether a number fits another type, and its value there.
    fn narrowed(&mut self, value: Expr, to: Type, out: &mut Block) -> (Expr, Expr) {
        let value = self.locals.repeatable("value", value, out);
        let narrow = self.locals.variable("narrow", value.clone().cast(to), out);
        let [before, after] = [&value, &narrow].map(|it| it.clone().cast(Type::U256));
        let mut fits = op(&before, BinaryOp::Eq, &after);
        // The same word can be a negative number or a huge one.
        if int_of(&value).signed != int_of(&narrow).signed {
            let signed = if int_of(&value).signed {
                &value
            } else {
                &narrow
            };
            fits = op(
                &fits,
                BinaryOp::And,
                &op(signed, BinaryOp::Ge, &like(0, signed)),
            );
        }
        (fits, narrow)
    }
}

/// The method of `Option` for one that Rust calls on the `Result` of a conversion.
pub fn as_of_option(call: &syn::ExprMethodCall) -> Option<&'static str> {
    let is_conversion = match bare(&call.receiver) {
        syn::Expr::MethodCall(inner) => inner.method == "try_into",
        syn::Expr::Call(inner) => matches!(&*inner.func, syn::Expr::Path(callee)
            if callee.path.segments.last().is_some_and(|it| it.ident == "try_from")),
        _ => false,
    };
    match call.method.to_string().as_str() {
        _ if !is_conversion => None,
        "ok" => Some("copied"),
        "is_ok" => Some("is_some"),
        "is_err" => Some("is_none"),
        _ => None,
    }
}
