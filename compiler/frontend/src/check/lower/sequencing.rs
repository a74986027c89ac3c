//! Where Rust's order of evaluation is not the IR's.
//!
//! The IR evaluates all operands of a place before it checks a bound, and a value before the place
//! that it updates. Where that could be told from Rust's order, a check is moved forward, or the
//! code is refused.

use super::Lower;
use super::flatten::hoist;
use super::operands::{Located, Operand};
use super::snippets::{is_quiet, reach};
use crate::check::effects::Demand;
use crate::check::thir::Node;
use prisma_ir::{Access, Block, Expr, Stmt};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// Checks the bounds of a place at once, if the code that follows it might jump past them.
    pub(super) fn reached_before<'e>(
        &mut self,
        mut operand: Operand,
        later: impl IntoIterator<Item = &'e Node>,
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
        (at, right): (&dyn Spanned, &Node),
        target: &mut Located,
        value: &Expr,
    ) -> Block {
        let mut finding = target.setup.clone();
        finding.extend(target.place.indices().cloned().map(Stmt::Eval));
        let is_plain = target.setup.is_empty() && target.place.indices().all(is_quiet);
        if !(finding.is_empty() || is_plain && is_quiet(value)) {
            self.demand(at, Demand::Independent(finding, value.clone()));
        }
        self.reach_before(target, [right]);
        match right.may_jump {
            true => std::mem::take(&mut target.setup),
            false => Vec::new(),
        }
    }

    fn reach_before<'e>(
        &mut self,
        located: &mut Located,
        later: impl IntoIterator<Item = &'e Node>,
    ) {
        let has_bounds = (located.place.path.iter()).any(|it| matches!(it, Access::Index(_)));
        if has_bounds && later.into_iter().any(|it| it.may_jump) {
            located.place = self.locals.pin(located.place.clone(), &mut located.setup);
            reach(&located.place, &located.ty, &mut located.setup);
        }
    }

    /// In an assignment the value comes before the code that finds its target.
    pub(super) fn before_target(&mut self, value: Expr, setup: Block, out: &mut Block) -> Expr {
        if setup.is_empty() {
            return hoist(value, out);
        }
        let value = self.locals.repeatable("value", value, out);
        out.extend(setup);
        value
    }
}
