//! `match`, which becomes a chain of `if`s.

use super::exhaustiveness::{Coverage, Shape, coverage};
use super::inference::{Class, Ty};
use super::patterns::Bindings;
use super::{Body, Typed};
use crate::ir::{BinaryOp, Block, Expr};

struct Case {
    /// Runs before the condition, whose guard needs the bindings.
    before: Block,
    condition: Option<Expr>,
    value: Expr,
}

impl Body<'_, '_> {
    pub(super) fn match_expr(&mut self, choice: &syn::ExprMatch) -> Typed {
        let subject = self.expr(&choice.expr);
        let mut out = Vec::new();
        let expr = self.locals.repeatable("subject", subject.expr, &mut out);
        let subject = Typed {
            expr,
            ty: subject.ty,
        };
        let ty = self.fresh(&choice.match_token, Class::Unused);
        let (before, mut all_diverge) = (self.diverges, true);
        let (mut cases, mut shapes) = (Vec::new(), Vec::new());
        for arm in &choice.arms {
            cases.push(self.scoped(|body| body.case(arm, &subject, &ty, &mut shapes)));
            all_diverge &= std::mem::replace(&mut self.diverges, before);
        }
        self.diverges |= all_diverge;
        self.require_coverage(choice, &subject.ty, &shapes);
        let chain = cases.into_iter().rev().fold(None, |rest, case| {
            // Some arm matches, so the last needs no test.
            let value = match (case.condition, rest) {
                (Some(condition), Some(rest)) => Expr::choose(condition, case.value, rest),
                _ => case.value,
            };
            Some(Expr::block(case.before, value))
        });
        Typed {
            expr: Expr::block(out, chain.unwrap_or_else(Expr::unit)),
            ty,
        }
    }

    /// Adds the arm's shape to `shapes`, unless it has a guard.
    fn case(&mut self, arm: &syn::Arm, subject: &Typed, ty: &Ty, shapes: &mut Vec<Shape>) -> Case {
        let (pattern, guard) = match &arm.pat {
            syn::Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
            pattern => (pattern, None),
        };
        let mut bindings = Bindings::default();
        let test = self.pattern(pattern, &subject.expr, &subject.ty, &mut bindings);
        let guard = guard.map(|guard| self.expect(guard, &Ty::BOOL));
        let value = self.expect(&arm.body, ty);
        let Some(guard) = guard else {
            shapes.push(test.shape);
            let value = Expr::block(bindings.lets, value);
            return Case {
                before: Vec::new(),
                condition: test.condition,
                value,
            };
        };
        let condition = match test.condition {
            Some(test) => Expr::binary(BinaryOp::And, test, guard),
            None => guard,
        };
        Case {
            before: bindings.lets,
            condition: Some(condition),
            value,
        }
    }

    fn require_coverage(&mut self, choice: &syn::ExprMatch, subject: &Ty, shapes: &[Shape]) {
        if !self.inference.is_solved() || self.inference.is_tainted() {
            return;
        }
        let message = match coverage(&self.lower(subject), shapes) {
            Coverage::Complete => return,
            Coverage::Misses(example) => format!("this `match` does not cover `{example}`"),
            Coverage::Undecided => {
                "this `match` is too intricate to check for missing cases".into()
            }
        };
        self.error(
            &choice.expr,
            message,
            "add the missing arms, or a last arm `_ => ..`",
        );
    }
}
