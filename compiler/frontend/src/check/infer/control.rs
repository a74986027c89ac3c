//! Branches, loops and jumps.

use super::hint::Hint;
use super::scopes::{Target, TargetKind};
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::thir::{Case, Clause, Kind, Node, TargetId};
use crate::syntax::{name_of, operator, span_of};
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit;
use syn::visit::Visit;

impl Infer<'_, '_> {
    /// The type of code that control never comes back from, which is any.
    pub(super) fn never(&mut self, at: Span) -> Ty {
        self.diverges = true;
        self.fresh(at, Class::Unused)
    }

    /// For code that may not run, so that control can get past it.
    pub(super) fn perhaps<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.diverges;
        let result = check(self);
        self.diverges = before;
        result
    }

    /// For arms of which one runs.
    pub(super) fn branches<A, T>(
        &mut self,
        arms: &[A],
        mut check: impl FnMut(&mut Self, &A) -> T,
    ) -> Vec<T> {
        let (before, mut all_diverge, mut results) = (self.diverges, true, Vec::new());
        for arm in arms {
            results.push(self.scoped(|this| check(this, arm)));
            all_diverge &= std::mem::replace(&mut self.diverges, before);
        }
        self.diverges |= all_diverge;
        results
    }

    pub(super) fn conditional(&mut self, choice: &syn::ExprIf, hint: Hint) -> (Kind, Ty) {
        let (clauses, before, then) = self.scoped(|this| {
            let clauses = this.clauses(&choice.cond);
            (
                clauses,
                this.diverges,
                this.block(&choice.then_branch, hint),
            )
        });
        let (ty, then_diverges) = (
            self.ty(&then),
            std::mem::replace(&mut self.diverges, before),
        );
        let otherwise = choice
            .else_branch
            .as_ref()
            .map(|(_, it)| self.expect_hinted(it, &ty, hint).into());
        if otherwise.is_none() && !self.inference.unify(&Ty::unit(), &ty) {
            let help = "add an `else`, or end the last statement with `;`";
            self.error(
                &choice.if_token,
                "this `if` has a value but no `else`",
                help,
            );
        }
        self.diverges &= then_diverges;
        (Kind::If(clauses, then.into(), otherwise), ty)
    }

    /// The names stay bound.
    fn clauses(&mut self, written: &syn::Expr) -> Vec<Clause> {
        match written {
            syn::Expr::Group(inner) => self.clauses(&inner.expr),
            syn::Expr::Binary(both) if has_let(written) => {
                let mut clauses = self.clauses(&both.left);
                clauses.extend(self.perhaps(|this| this.clauses(&both.right)));
                clauses
            }
            syn::Expr::Let(binding) => {
                let subject = self.subject(&binding.expr);
                let (pattern, names) = self.refutable(&binding.pat, &self.ty(&subject));
                self.declare(names);
                vec![Clause::Let(pattern, subject)]
            }
            _ => vec![Clause::Test(self.expect(written, &Ty::BOOL))],
        }
    }

    pub(super) fn match_expr(&mut self, choice: &syn::ExprMatch, hint: Hint) -> (Kind, Ty) {
        let mut subject = self.subject(&choice.expr);
        subject.span = span_of(&choice.expr);
        let (matched, ty) = (
            self.ty(&subject),
            self.fresh(choice.match_token.span, Class::Unused),
        );
        let arms = self.branches(&choice.arms, |this, arm| {
            let case = match &arm.pat {
                syn::Pat::Guard(it) => this.case(&it.pat, Some(&it.guard), &matched),
                pattern => this.case(pattern, None, &matched),
            };
            (case, this.expect_hinted(&arm.body, &ty, hint))
        });
        (Kind::Match(subject.into(), arms), ty)
    }

    /// The names stay bound.
    pub(super) fn case(&mut self, written: &syn::Pat, guard: Option<&syn::Expr>, ty: &Ty) -> Case {
        let (pattern, names) = self.refutable(written, ty);
        self.declare(names);
        Case {
            pattern,
            may_act: guard.is_some_and(may_act),
            guard: guard.map(|it| self.perhaps(|this| this.expect(it, &Ty::BOOL))),
        }
    }

    pub(super) fn while_loop(&mut self, repeat: &syn::ExprWhile) -> (Kind, Ty) {
        let check = |this: &mut Self| {
            let (_, clauses) = this.within(TargetKind::Condition, None, Ty::unit(), |this| {
                this.clauses(&repeat.cond)
            });
            (clauses, this.unit_block(&repeat.body))
        };
        let (target, (clauses, body)) = self.perhaps(|this| {
            this.within(
                TargetKind::Loop,
                repeat.label.as_ref(),
                Ty::unit(),
                |this| this.scoped(check),
            )
        });
        (Kind::While(target.id, clauses, body), Ty::unit())
    }

    pub(super) fn for_loop(&mut self, repeat: &syn::ExprForLoop) -> Inferred {
        let (items, item) = self.iterable(&repeat.expr)?;
        let check = |this: &mut Self| {
            let pattern = this.bind(&repeat.pat, &item);
            let (target, body) = this.within(
                TargetKind::Loop,
                repeat.label.as_ref(),
                Ty::unit(),
                |this| this.unit_block(&repeat.body),
            );
            Kind::For(target.id, pattern, items.into(), body)
        };
        Some((self.perhaps(|this| this.scoped(check)), Ty::unit()))
    }

    pub(super) fn endless_loop(&mut self, repeat: &syn::ExprLoop) -> (Kind, Ty) {
        let (before, ty) = (
            self.diverges,
            self.fresh(repeat.loop_token.span, Class::Unused),
        );
        let (target, body) = self.within(TargetKind::Loop, repeat.label.as_ref(), ty, |this| {
            this.unit_block(&repeat.body)
        });
        self.diverges = before || !target.is_left;
        (Kind::Loop(target.id, body), target.ty)
    }

    pub(super) fn labelled_block(&mut self, written: &syn::ExprBlock, hint: Hint) -> (Kind, Ty) {
        let Some(name) = &written.label else {
            return self.statements(&written.block, hint);
        };
        let (before, ty) = (self.diverges, self.fresh(name.span(), Class::Unused));
        let (target, value) = self.within(TargetKind::Block, Some(name), ty, |this| {
            this.block(&written.block, hint)
        });
        self.unify(&written.block, &target.ty, &self.ty(&value));
        self.diverges = before || self.diverges && !target.is_left;
        (Kind::Labelled(target.id, value.into()), target.ty)
    }

    pub(super) fn break_expr(&mut self, at: Span, jump: &syn::ExprBreak) -> Inferred {
        let position = self.target(jump, jump.label.as_ref())?;
        let target = &mut self.targets[position];
        target.is_left = true;
        let (id, ty) = (target.id, target.ty.clone());
        let value = self.value_or_unit(at, jump.expr.as_deref(), &ty);
        self.jumps += 1;
        Some((Kind::Break(id, value.into()), self.never(at)))
    }

    pub(super) fn continue_expr(&mut self, at: Span, jump: &syn::ExprContinue) -> Inferred {
        let position = self.target(jump, jump.label.as_ref())?;
        if self.targets[position].kind == TargetKind::Block {
            return self.fail(jump, "`continue` cannot aim at a block", "write `break`");
        }
        self.jumps += 1;
        Some((Kind::Continue(self.targets[position].id), self.never(at)))
    }

    pub(super) fn return_expr(&mut self, at: Span, jump: &syn::ExprReturn) -> Inferred {
        let ty = self.return_type(jump)?;
        let value = (self.given_back(jump.expr.as_deref(), &ty))
            .unwrap_or_else(|| self.value_or_unit(at, jump.expr.as_deref(), &ty));
        Some((self.leave_with(value), self.never(at)))
    }

    /// `option?` or `result?`.
    pub(super) fn question_mark(&mut self, written: &syn::ExprTry) -> Inferred {
        let at = written.question_token.span();
        let returns = self.return_type(&at)?;
        let gives_result = self.inference.as_result(&returns).is_some();
        let option = self.link(
            &written.expr,
            if gives_result {
                Hint::Result
            } else {
                Hint::None
            },
        )?;
        let option = self.require_no_iterator(option)?;
        self.decide_narrowed(&self.ty(&option), gives_result);
        if let Some(parts) = self.inference.as_result(&self.ty(&option)) {
            return self.try_result(at, option, parts, returns);
        }
        let payload = self.payload_type(&option)?;
        let none = Ty::Option(self.fresh(at, Class::Any).into());
        if !self.inference.unify(&none, &returns) {
            let help = "return an `Option`, or write `ok_or(..)`, `let .. else` or `unwrap()`";
            return self.refuse(
                &at,
                &returns,
                "cannot be the result where `?` is used",
                help,
            );
        }
        let none = self.node(at, Kind::Zero, returns);
        let jump = self.leave_with(none);
        Some((
            Kind::Try(option.into(), self.node(at, jump, Ty::unit()).into()),
            payload,
        ))
    }

    /// Of the closure or function around this point.
    fn return_type(&mut self, at: &dyn Spanned) -> Option<Ty> {
        if let Some(closure) = self.innermost_closure() {
            return Some(closure.ty.clone());
        }
        let Some(signature) = self.signature.filter(|_| !self.is_in_who) else {
            let help = "write an expression, or call a function";
            return self.fail(at, "`return` cannot leave a `who` or a constant", help);
        };
        Some((&signature.returns).into())
    }

    /// Returns from the closure or function around this point.
    pub(super) fn leave_with(&mut self, value: Node) -> Kind {
        self.jumps += 1;
        let Some(closure) = self.innermost_closure() else {
            return Kind::Return(value.into());
        };
        closure.is_left = true;
        let target = closure.id;
        self.frame
            .iter_mut()
            .filter(|it| it.target == target)
            .for_each(|it| it.exits += 1);
        Kind::Break(target, value.into())
    }

    fn innermost_closure(&mut self) -> Option<&mut Target> {
        self.targets
            .iter_mut()
            .rfind(|it| it.kind == TargetKind::Closure)
    }

    fn value_or_unit(&mut self, at: Span, value: Option<&syn::Expr>, ty: &Ty) -> Node {
        let Some(value) = value else {
            self.unify(&at, ty, &Ty::unit());
            return self.node(at, Kind::Zero, Ty::unit());
        };
        self.expect(value, ty)
    }

    /// Runs `check` inside a new target, which is left with a value of type `ty`.
    pub(super) fn within<T>(
        &mut self,
        kind: TargetKind,
        name: Option<&syn::Label>,
        ty: Ty,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (Target, T) {
        let (id, name) = (
            TargetId(self.target_count),
            name.map(|label| name_of(&label.name.ident)),
        );
        self.target_count += 1;
        self.targets.push(Target {
            id,
            kind,
            name,
            ty,
            is_left: false,
        });
        let result = check(self);
        (self.targets.pop().expect("it was pushed above"), result)
    }

    fn target(&mut self, jump: &dyn Spanned, name: Option<&syn::Lifetime>) -> Option<usize> {
        let name = name.map(|label| name_of(&label.ident));
        let is_aim =
            |it: &Target| name.is_none() || it.name == name || it.kind == TargetKind::Closure;
        let position = self.targets.iter().rposition(is_aim);
        let (message, help) = match (position, &name) {
            (Some(position), _) if self.targets[position].kind == TargetKind::Closure => (
                "this jump cannot leave a closure".to_owned(),
                "write a `for` loop",
            ),
            (Some(position), _)
                if name.is_some() || self.targets[position].kind == TargetKind::Loop =>
            {
                return Some(position);
            }
            (Some(_), _) => (
                "this jump needs a label".to_owned(),
                "label the loop: `'outer: loop`",
            ),
            (None, Some(name)) => (
                format!("no loop around this is labelled `'{name}`"),
                "check the label",
            ),
            (None, None) => (
                "this jump is not inside a loop".to_owned(),
                "leave a function with `return`",
            ),
        };
        self.fail(jump, message, help)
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

/// Whether an expression has more than names, literals and operators.
fn may_act(written: &syn::Expr) -> bool {
    struct Search(bool);

    impl Visit<'_> for Search {
        fn visit_expr(&mut self, written: &syn::Expr) {
            use syn::Expr::{Binary, Cast, Field, Index, Lit, Paren, Path, Unary};
            self.0 |= match written {
                Binary(it) => operator(&it.op).is_none_or(|(_, assigns)| assigns),
                Cast(_) | Field(_) | Index(_) | Lit(_) | Paren(_) | Path(_) | Unary(_) => false,
                _ => true,
            };
            visit::visit_expr(self, written);
        }
    }

    let mut search = Search(false);
    search.visit_expr(written);
    search.0
}
