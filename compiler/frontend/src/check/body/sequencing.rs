//! Where Rust's order of evaluation is not the IR's.
//!
//! The IR evaluates all operands of a place before it checks a bound, and a value before the place
//! that it updates. Where that could be told from Rust's order, a check is moved forward, or the
//! code is refused.

use super::Body;
use super::places::{Located, Operand};
use super::snippets::{is_quiet, reach};
use crate::check::effects::Demand;
use prisma_ir::{Access, Block, Expr, Stmt};
use prisma_source::Span;
use proc_macro2::{TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

impl Body<'_, '_> {
    /// Checks the bounds of a place at once, if the code that follows it might jump past them.
    pub(super) fn reached_before<'e>(
        &mut self,
        mut operand: Operand,
        later: impl IntoIterator<Item = &'e syn::Expr>,
    ) -> Operand {
        if let Operand::Place(located) = &mut operand {
            self.reach_before(located, later);
        }
        operand
    }

    /// `place += value` on alloy's types is a call of a method, so Rust finds the place first.
    /// Gives the code that must run before the value.
    pub(super) fn before_overloaded_update(
        &mut self,
        written: &syn::ExprBinary,
        target: &mut Located,
        value: &Expr,
    ) -> Block {
        let mut finding = target.setup.clone();
        finding.extend(target.place.indices().cloned().map(Stmt::Eval));
        let is_plain = target.setup.is_empty() && target.place.indices().all(is_quiet);
        if !(finding.is_empty() || is_plain && is_quiet(value)) {
            self.demand(&written.op, Demand::Independent(finding, value.clone()));
        }
        self.reach_before(target, [&*written.right]);
        match may_jump(&written.right) {
            true => std::mem::take(&mut target.setup),
            false => Vec::new(),
        }
    }

    /// Leaves a rule until the effects of all functions are known.
    pub(super) fn demand(&mut self, at: &dyn Spanned, demand: Demand) {
        if self.inference.is_solved() {
            let span = Span::new(self.scope.file, at.span());
            self.checker.demands.push((span, demand));
        }
    }

    fn reach_before<'e>(
        &mut self,
        located: &mut Located,
        later: impl IntoIterator<Item = &'e syn::Expr>,
    ) {
        let has_bounds = (located.place.path.iter()).any(|it| matches!(it, Access::Index(_)));
        if has_bounds && later.into_iter().any(may_jump) {
            located.place = self.locals.pin(located.place.clone(), &mut located.setup);
            reach(&located.place, &self.lower(&located.ty), &mut located.setup);
        }
    }
}

/// Whether it holds a `return`, `break`, `continue` or `?` outside of closures.
fn may_jump(written: &syn::Expr) -> bool {
    struct Search(bool);

    impl Visit<'_> for Search {
        fn visit_expr(&mut self, written: &syn::Expr) {
            use syn::Expr::{Break, Closure, Continue, Return, Try};
            match written {
                Break(_) | Continue(_) | Return(_) | Try(_) => self.0 = true,
                Closure(_) => {}
                _ => visit::visit_expr(self, written),
            }
        }

        fn visit_macro(&mut self, call: &syn::Macro) {
            self.0 |= has_jump(call.tokens.clone());
        }
    }

    let mut search = Search(false);
    search.visit_expr(written);
    search.0
}

fn has_jump(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_jump(group.stream()),
        TokenTree::Ident(word) => ["break", "continue", "return"].iter().any(|it| word == it),
        TokenTree::Punct(mark) => mark.as_char() == '?',
        TokenTree::Literal(_) => false,
    })
}
