//! Hands each kind of expression to its rule, and says what to write instead of the others.

use super::decisions::Claim;
use super::{Body, Typed};
use crate::syntax::bare;

impl Body<'_, '_> {
    pub(super) fn expr(&mut self, written: &syn::Expr) -> Typed {
        self.try_expr(bare(written))
            .unwrap_or_else(|| self.erroneous())
    }

    /// As `expr`, but a `&mut` reference gives the value behind it.
    pub(super) fn value(&mut self, written: &syn::Expr) -> Typed {
        let value = self.operand(written).and_then(|it| self.read(written, it));
        value.unwrap_or_else(|| self.erroneous())
    }

    /// Every kind of expression is either handled or refused here.
    fn try_expr(&mut self, written: &syn::Expr) -> Option<Typed> {
        match written {
            syn::Expr::Lit(literal) => self.literal(&literal.lit, false),
            syn::Expr::Path(_)
            | syn::Expr::Field(_)
            | syn::Expr::Index(_)
            | syn::Expr::Reference(_)
            | syn::Expr::MethodCall(_)
            | syn::Expr::Try(_)
            | syn::Expr::Range(_)
            | syn::Expr::Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_),
                ..
            }) => {
                let operand = self.operand(written)?;
                self.read_owned(written, operand)
            }
            syn::Expr::Unary(unary) => self.unary(unary),
            syn::Expr::Binary(binary) => self.binary(binary),
            syn::Expr::Assign(assignment) => self.assignment(assignment),
            syn::Expr::Cast(cast) => self.cast(cast),
            syn::Expr::Tuple(tuple) => Some(self.tuple(tuple)),
            syn::Expr::Array(array) => self.array(array),
            syn::Expr::Repeat(repeat) => self.repeat(repeat),
            syn::Expr::Struct(literal) => self.struct_literal(literal),
            syn::Expr::Call(call) => self.spec_call(call).unwrap_or_else(|| self.call(call)),
            syn::Expr::Macro(call) => self.macro_call(&call.mac),
            syn::Expr::Block(block) => Some(self.labelled_block(block)),
            syn::Expr::If(choice) => Some(self.conditional(choice)),
            syn::Expr::Match(choice) => Some(self.match_expr(choice)),
            syn::Expr::While(repeat) => Some(self.while_loop(repeat)),
            syn::Expr::Loop(repeat) => Some(self.endless_loop(repeat)),
            syn::Expr::ForLoop(repeat) => self.for_loop(repeat),
            syn::Expr::Break(jump) => self.break_expr(jump),
            syn::Expr::Continue(jump) => self.continue_expr(jump),
            syn::Expr::Return(jump) => self.return_expr(jump),
            _ => {
                let (what, help) = outside_the_subset(written);
                if let syn::Expr::Let(binding) = written {
                    let names = self.names_after_error(&binding.pat);
                    self.declare_names(&names, Claim::Shared, &mut Vec::new());
                }
                self.fail(written, format!("contract code has no {what}"), help)
            }
        }
    }

    pub(super) fn macro_call(&mut self, call: &syn::Macro) -> Option<Typed> {
        let name = self.builtin_macro(call)?;
        let help = match name.as_str() {
            "select" => return self.select(call),
            "vec" => return self.vec_literal(call),
            "format" => return self.format(call),
            "address" | "b256" | "fixed_bytes" => return self.hex_literal(call, &name),
            "assert" | "assert_eq" | "assert_ne" => {
                return self.assertion(&name, call).map(|it| self.located(call, it));
            }
            "panic" | "unreachable" | "unimplemented" | "todo" => {
                return self.panic(call).map(|it| self.located(call, it));
            }
            "matches" => return self.matches(call),
            "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => {
                "a contract has one build only: write `assert!`"
            }
            "println" | "print" | "eprintln" | "dbg" => "print in `#[cl]` code, or `emit` an event",
            _ => {
                "its macros are `select!`, `vec!`, `format!`, `matches!`, `assert!`, `panic!`, `address!`, `b256!` and `fixed_bytes!`"
            }
        };
        self.fail(&call.path, format!("contract code has no `{name}!`"), help)
    }
}

fn outside_the_subset(written: &syn::Expr) -> (&'static str, &'static str) {
    match written {
        syn::Expr::Closure(_) => (
            "closures, except in an await or as the argument of a built-in method",
            "write a `#[co]` function",
        ),
        syn::Expr::Let(_) => (
            "`let` here",
            "it can stand in the condition of an `if` or `while`, between `&&`s",
        ),
        syn::Expr::TryBlock(_) => ("`try` blocks", "write a function that returns an `Option`"),
        syn::Expr::Infer(_) => ("`_` as a value", "write one"),
        syn::Expr::Async(_) | syn::Expr::Await(_) | syn::Expr::Yield(_) => {
            ("`async` or `.await`", "wait for a client with `await_cl`")
        }
        syn::Expr::Unsafe(_) | syn::Expr::RawAddr(_) => ("`unsafe` or pointers", "work on values"),
        syn::Expr::Const(_) => ("`const` blocks", "write a `const` item"),
        _ => (
            "such expression",
            "write a value, a call or an operation here",
        ),
    }
}
