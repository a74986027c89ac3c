//! `if`, `while` and `let .. else`, whose conditions may bind names.

use super::control::TargetKind;
use super::decisions::Claim;
use super::flatten::{discard, effect};
use super::inference::{Class, Ty};
use super::snippets::when;
use super::subjects::Subject;
use super::{Body, Typed};
use prisma_ir::{Block, Code, Expr, Stmt, negate};

/// One operand of the `&&`s in a condition that has a `let`, or else the whole condition.
struct Clause {
    before: Block,
    test: Expr,
    /// Binds the names, once the test holds.
    lets: Block,
}

impl Body<'_, '_> {
    pub(super) fn conditional(&mut self, choice: &syn::ExprIf) -> Typed {
        let (mut clauses, before, then) = self.scoped(|body| {
            let clauses = body.clauses(&choice.cond);
            (clauses, body.diverges, body.block(&choice.then_branch))
        });
        let then_diverges = std::mem::replace(&mut self.diverges, before);
        let otherwise = match &choice.else_branch {
            Some((_, otherwise)) => self.expect(otherwise, &then.ty),
            None => {
                if !self.inference.unify(&Ty::unit(), &then.ty) {
                    let help = "add an `else`, or end the last statement with `;`";
                    self.error(
                        &choice.if_token,
                        "this `if` has a value but no `else`",
                        help,
                    );
                }
                Expr::unit()
            }
        };
        self.diverges &= then_diverges;
        if clauses.len() == 1 {
            let Clause { before, test, lets } = clauses.remove(0);
            let expr = Expr::choose(test, Expr::block(lets, then.expr), otherwise);
            return Typed {
                expr: Expr::block(before, expr),
                ty: then.ty,
            };
        }
        let (outcome, label) = (self.outcome_of(then.ty), self.new_label());
        let mut inner = Vec::new();
        outcome.store(then.expr, &mut inner);
        inner.push(Stmt::Break(label));
        for Clause {
            mut before,
            test,
            mut lets,
        } in clauses.into_iter().rev()
        {
            lets.extend(inner);
            before.push(when(test, lets));
            inner = before;
        }
        outcome.store(otherwise, &mut inner);
        self.with_outcome(outcome, Stmt::Labelled(label, inner))
    }

    pub(super) fn while_loop(&mut self, repeat: &syn::ExprWhile) -> Typed {
        let check = |body: &mut Self| {
            let clauses = |body: &mut Self| body.clauses(&repeat.cond);
            let (_, clauses) = body.within(TargetKind::Condition, None, body.no_outcome(), clauses);
            (clauses, body.unit_block(&repeat.body))
        };
        let (name, before) = (repeat.label.as_ref(), self.diverges);
        let (target, (mut clauses, rest)) =
            self.within(TargetKind::Loop, name, self.no_outcome(), |it| {
                it.scoped(check)
            });
        let label = target.label;
        self.diverges = before;
        let is_own_jump =
            |it: &Stmt| matches!(it, Stmt::Break(to) | Stmt::Continue(to) if *to == label);
        if !has_let(&repeat.cond) && !clauses[0].test.any_stmt(is_own_jump) {
            return effect(vec![Stmt::While(label, clauses.remove(0).test, rest)]);
        }
        let mut body = Vec::new();
        for Clause { before, test, lets } in clauses {
            body.extend(before);
            body.push(when(negate(test), vec![Stmt::Break(label)]));
            body.extend(lets);
        }
        body.extend(rest);
        effect(vec![Stmt::While(label, Expr::bool(true), body)])
    }

    pub(super) fn let_else(
        &mut self,
        written: &syn::Pat,
        subject: &Subject,
        otherwise: &syn::Expr,
        out: &mut Block,
    ) {
        let pattern = self.refutable(written, subject);
        let before = std::mem::replace(&mut self.diverges, false);
        let value = self.expr(otherwise);
        self.inference.narrow(&value.ty, Class::Unused);
        if !std::mem::replace(&mut self.diverges, before) && !matches!(value.ty, Ty::Error) {
            let help = "end it with `return`, `revert(..)`, `break` or `continue`";
            self.error(otherwise, "the `else` of a `let` must not come back", help);
        }
        let mut leave = Vec::new();
        discard(value.expr, &mut leave);
        out.push(when(negate(pattern.decision.test()), leave));
        self.declare_names(&pattern.decision, Claim::Sole, out);
    }

    /// The names stay bound.
    fn clauses(&mut self, written: &syn::Expr) -> Vec<Clause> {
        let (mut before, mut lets) = (Vec::new(), Vec::new());
        let test = match written {
            syn::Expr::Group(inner) => return self.clauses(&inner.expr),
            syn::Expr::Binary(both) if has_let(written) => {
                let mut clauses = self.clauses(&both.left);
                let diverges = self.diverges;
                clauses.extend(self.clauses(&both.right));
                self.diverges = diverges;
                return clauses;
            }
            syn::Expr::Let(binding) => {
                let subject = self.subject(&binding.expr, &mut before);
                let pattern = self.refutable(&binding.pat, &subject);
                self.declare_names(&pattern.decision, Claim::Sole, &mut lets);
                pattern.decision.test()
            }
            _ => self.expect(written, &Ty::BOOL),
        };
        vec![Clause { before, test, lets }]
    }
}

fn has_let(written: &syn::Expr) -> bool {
    match written {
        syn::Expr::Let(_) => true,
        syn::Expr::Group(inner) => has_let(&inner.expr),
        syn::Expr::Binary(both) if matches!(both.op, syn::BinOp::And(_)) => {
            has_let(&both.right) || has_let(&both.left)
        }
        _ => false,
    }
}
