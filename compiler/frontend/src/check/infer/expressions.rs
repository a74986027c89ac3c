//! Hands each kind of expression to its rule, and says what to write instead of the others.

use super::hint::Hint;
use super::{Infer, Inferred};
use crate::check::thir::{Kind, Node};
use crate::syntax::{bare, span_of};
use proc_macro2::Span;

impl Infer<'_, '_> {
    /// An expression whose value is kept.
    pub(super) fn expr(&mut self, written: &syn::Expr) -> Node {
        self.hinted(bare(written), Hint::None)
    }

    /// As `expr`, but a `&mut` reference gives the value behind it.
    pub(super) fn value(&mut self, written: &syn::Expr) -> Node {
        let value = self.hinted(written, Hint::None);
        self.loaded(value)
    }

    pub(super) fn hinted(&mut self, written: &syn::Expr, hint: Hint) -> Node {
        let value = self
            .link(written, hint)
            .and_then(|it| self.require_no_iterator(it));
        let value = value.filter(|it| self.require_copyable(written, &self.ty(it)).is_some());
        value.unwrap_or_else(|| self.erroneous())
    }

    pub(super) fn loaded(&mut self, value: Node) -> Node {
        match value.may_be_place() {
            true => {
                let ty = self.ty(&value);
                self.coerced(value, Kind::Load, ty)
            }
            false => value,
        }
    }

    /// An expression that is not yet read, so that it may be a `Map`.
    pub(super) fn operand(&mut self, written: &syn::Expr) -> Option<Node> {
        let node = self.link(written, Hint::None)?;
        self.require_no_iterator(node)
    }

    pub(super) fn require_no_iterator(&mut self, node: Node) -> Option<Node> {
        if node.is_iterator() {
            let help = "use it in `for` or with a method such as `collect`; only a `let` of its own can hold it";
            return self.fail(
                &node.span,
                "a range or an iterator is not a value here",
                help,
            );
        }
        Some(node)
    }

    /// An operand or an iterator: a link in a chain of method calls.
    pub(super) fn link(&mut self, written: &syn::Expr, hint: Hint) -> Option<Node> {
        use syn::Expr::{Field, Index, MethodCall, Path, Range, Reference, Try, Unary};
        let (whole, inner) = (span_of(written), bare(written));
        let at = match std::ptr::eq(written, inner) {
            true => whole,
            false => span_of(inner),
        };
        let node = self.node_by(whole, |this| this.rule(at, inner, hint));
        self.progress();
        match bare(written) {
            Path(_)
            | Field(_)
            | Index(_)
            | Reference(_)
            | MethodCall(_)
            | Try(_)
            | Range(_)
            | Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_),
                ..
            }) => node,
            _ => node.or_else(|| Some(self.erroneous())),
        }
    }

    /// Every kind of expression is either handled or refused here.
    fn rule(&mut self, at: Span, written: &syn::Expr, hint: Hint) -> Inferred {
        match written {
            syn::Expr::Lit(literal) => self.literal(&literal.lit, false),
            syn::Expr::Path(path) => self.path(path),
            syn::Expr::Field(access) if self.is_split_self(&access.base) => {
                self.field(&access.member)
            }
            syn::Expr::Field(access) => self.member(access),
            syn::Expr::Index(access) => self.index(access),
            syn::Expr::Reference(reference) => self.reference(reference),
            syn::Expr::MethodCall(call) => self.method_call(at, call, hint),
            syn::Expr::Try(option) => self.question_mark(option),
            syn::Expr::Range(range) => self.range(range),
            syn::Expr::Unary(unary) => self.unary(at, unary),
            syn::Expr::Binary(binary) => self.binary(binary),
            syn::Expr::Assign(assignment) => self.assignment(assignment),
            syn::Expr::Cast(cast) => self.cast(at, cast),
            syn::Expr::Tuple(tuple) => Some(self.tuple(at, tuple, Self::expr)),
            syn::Expr::Array(array) => self.array(at, array),
            syn::Expr::Repeat(repeat) => self.repeat(at, repeat),
            syn::Expr::Struct(literal) => self.struct_literal(literal),
            syn::Expr::Call(call) => self.spec_call(call).unwrap_or_else(|| self.call(at, call)),
            syn::Expr::Macro(call) => self.macro_call(at, &call.mac),
            syn::Expr::Block(block) => Some(self.labelled_block(block, hint)),
            syn::Expr::If(choice) => Some(self.conditional(choice, hint)),
            syn::Expr::Match(choice) => Some(self.match_expr(choice, hint)),
            syn::Expr::While(repeat) => Some(self.while_loop(repeat)),
            syn::Expr::Loop(repeat) => Some(self.endless_loop(repeat)),
            syn::Expr::ForLoop(repeat) => self.for_loop(repeat),
            syn::Expr::Break(jump) => self.break_expr(at, jump),
            syn::Expr::Continue(jump) => self.continue_expr(at, jump),
            syn::Expr::Return(jump) => self.return_expr(at, jump),
            _ => {
                let (what, help) = outside_the_subset(written);
                if let syn::Expr::Let(binding) = written {
                    self.declare_after_error(&binding.pat);
                }
                self.fail(written, format!("contract code has no {what}"), help)
            }
        }
    }
}

fn outside_the_subset(written: &syn::Expr) -> (&'static str, &'static str) {
    match written {
        syn::Expr::Closure(_) => (
            "closure here",
            "it can be an argument for a parameter with an `Fn` bound, or stand alone after `let name =`",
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
