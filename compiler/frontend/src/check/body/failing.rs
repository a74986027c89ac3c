//! `assert!`, `panic!` and their like, which revert with `Panic(0x01)`.

use super::aggregates::Arguments;
use super::flatten::{discard, effect, hoist};
use super::inference::{Class, Ty};
use super::snippets::{require, when};
use super::{Body, Typed};
use prisma_ir::{Block, Failure, Panic, Stmt, negate};
use syn::spanned::Spanned;

const FAILURE: Stmt = Stmt::revert(Failure::Panic(Panic::Assertion));

impl Body<'_, '_> {
    pub(super) fn assertion(&mut self, name: &str, call: &syn::Macro) -> Option<Typed> {
        let arguments = self.macro_arguments(call)?;
        let at = call.path.span();
        let (condition, message) = match (name, &arguments[..]) {
            ("assert", [condition, message @ ..]) => (self.expect(condition, &Ty::BOOL), message),
            ("assert_eq" | "assert_ne", [left, right, message @ ..]) => {
                let comparison = syn::ExprBinary {
                    attrs: Vec::new(),
                    left: Box::new(left.clone()),
                    op: match name {
                        "assert_eq" => syn::BinOp::Eq(syn::Token![==](at)),
                        _ => syn::BinOp::Ne(syn::Token![!=](at)),
                    },
                    right: Box::new(right.clone()),
                };
                (self.binary(&comparison)?.expr, message)
            }
            _ => {
                let help = "write `assert!(condition)` or `assert_eq!(left, right)`";
                return self.fail(call, format!("`{name}!` needs more arguments"), help);
            }
        };
        let (mut out, before) = (Vec::new(), self.diverges);
        let condition = hoist(condition, &mut out);
        let mut failing = self.panic_message(message);
        self.diverges = before;
        if failing.is_empty() {
            out.push(require(condition, Panic::Assertion));
        } else {
            failing.push(FAILURE);
            out.push(when(negate(condition), failing));
        }
        Some(effect(out))
    }

    pub(super) fn panic(&mut self, call: &syn::Macro) -> Option<Typed> {
        let arguments = self.macro_arguments(call)?;
        let mut out = self.panic_message(&arguments);
        out.push(FAILURE);
        Some(self.never(call, out))
    }

    /// Evaluates the arguments of a message, as Rust does. Its text never reaches the chain.
    fn panic_message(&mut self, message: &[syn::Expr]) -> Block {
        let mut out = Vec::new();
        let Some((text, arguments)) = message.split_first() else {
            return out;
        };
        if !matches!(text, syn::Expr::Lit(it) if matches!(it.lit, syn::Lit::Str(_))) {
            let help = "to revert with a reason or an error, write `require` or `revert`";
            self.error(text, "a message must be a string literal", help);
        }
        for argument in arguments {
            let value = match argument {
                syn::Expr::Assign(named) => self.value(&named.right),
                _ => self.value(argument),
            };
            self.inference.narrow(&value.ty, Class::Unused);
            discard(value.expr, &mut out);
        }
        out
    }

    fn macro_arguments(&mut self, call: &syn::Macro) -> Option<Vec<syn::Expr>> {
        match call.parse_body_with(Arguments::parse_terminated) {
            Ok(list) => Some(list.into_iter().collect()),
            Err(error) => {
                let help = "write expressions, with commas between them";
                self.fail(&error.span(), error.to_string(), help)
            }
        }
    }
}
