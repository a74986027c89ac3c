//! `loop`, labelled blocks and jumps.

use super::flatten::{deliver, discard, statements};
use super::inference::{Class, Ty};
use super::{Body, Typed};
use crate::syntax::name_of;
use prisma_ir::{Block, Expr, ExprKind, Label, LocalId, Place, Stmt};
use syn::spanned::Spanned;

/// Something that `break` or `continue` can aim at.
pub struct Target {
    kind: TargetKind,
    name: Option<String>,
    pub label: Label,
    pub outcome: Outcome,
    pub is_left: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TargetKind {
    Loop,
    Block,
    /// Hides the loops around a `while` condition from jumps without a label.
    Condition,
    /// `return` leaves it, and no other jump does.
    Closure,
}

/// Where the branches of a statement leave the value that it has as an expression.
#[derive(Clone)]
pub struct Outcome {
    pub ty: Ty,
    local: Option<LocalId>,
}

impl Outcome {
    pub fn store(&self, value: Expr, out: &mut Block) {
        match self.local {
            Some(local) => {
                deliver(value, out, &mut |value, out| {
                    out.push(Stmt::Assign(Place::local(local), value))
                });
            }
            None => discard(value, out),
        }
    }
}

impl Body<'_, '_> {
    pub(super) fn endless_loop(&mut self, repeat: &syn::ExprLoop) -> Typed {
        let before = self.diverges;
        let outcome = self.outcome(&repeat.loop_token);
        let check = |body: &mut Self| body.unit_block(&repeat.body);
        let (target, body) = self.within(TargetKind::Loop, repeat.label.as_ref(), outcome, check);
        self.diverges = before || !target.is_left;
        self.with_outcome(
            target.outcome,
            Stmt::While(target.label, Expr::bool(true), body),
        )
    }

    pub(super) fn labelled_block(&mut self, written: &syn::ExprBlock) -> Typed {
        let Some(name) = &written.label else {
            return self.block(&written.block);
        };
        let before = self.diverges;
        let outcome = self.outcome(name);
        let (target, value) = self.within(TargetKind::Block, Some(name), outcome, |body| {
            body.block(&written.block)
        });
        self.unify(&written.block, &target.outcome.ty, &value.ty);
        self.diverges = before || self.diverges && !target.is_left;
        let mut body = Vec::new();
        target.outcome.store(value.expr, &mut body);
        self.with_outcome(target.outcome, Stmt::Labelled(target.label, body))
    }

    pub(super) fn break_expr(&mut self, jump: &syn::ExprBreak) -> Option<Typed> {
        let position = self.target(jump, jump.label.as_ref())?;
        let (label, outcome) = (
            self.targets[position].label,
            self.targets[position].outcome.clone(),
        );
        self.targets[position].is_left = true;
        let mut out = Vec::new();
        outcome.store(
            self.value_or_unit(jump, jump.expr.as_deref(), &outcome.ty),
            &mut out,
        );
        out.push(Stmt::Break(label));
        Some(self.never(jump, out))
    }

    pub(super) fn continue_expr(&mut self, jump: &syn::ExprContinue) -> Option<Typed> {
        let position = self.target(jump, jump.label.as_ref())?;
        if self.targets[position].kind == TargetKind::Block {
            return self.fail(jump, "`continue` cannot aim at a block", "write `break`");
        }
        Some(self.never(jump, vec![Stmt::Continue(self.targets[position].label)]))
    }

    pub(super) fn return_expr(&mut self, jump: &syn::ExprReturn) -> Option<Typed> {
        let ty = self.return_type(jump)?;
        let value = self.value_or_unit(jump, jump.expr.as_deref(), &ty);
        let out = self.leave_with(value);
        Some(self.never(jump, out))
    }

    /// Of the closure or function around this point.
    pub(super) fn return_type(&mut self, at: &dyn Spanned) -> Option<Ty> {
        if let Some(closure) = self.innermost_closure() {
            return Some(closure.outcome.ty.clone());
        }
        let Some(signature) = self.signature.filter(|_| self.outer_locals.is_none()) else {
            let help = "write an expression, or call a function";
            return self.fail(at, "`return` cannot leave a `who` or a constant", help);
        };
        Some((&signature.returns).into())
    }

    /// Returns from the closure or function around this point.
    pub(super) fn leave_with(&mut self, value: Expr) -> Block {
        let mut out = Vec::new();
        if let Some(closure) = self.innermost_closure() {
            closure.is_left = true;
            closure.outcome.store(value, &mut out);
            out.push(Stmt::Break(closure.label));
        } else {
            self.return_value(value, &mut out);
        }
        out
    }

    /// See [`Signature::ir_returns`](crate::check::functions::Signature::ir_returns).
    pub(super) fn return_value(&mut self, value: Expr, out: &mut Block) {
        let Some(signature) = self.signature else {
            return;
        };
        deliver(value, out, &mut |value, out| {
            let copies = signature
                .copies()
                .map(|it| Expr::read(it.home.clone(), it.ty.clone()));
            let mut results: Vec<Expr> = copies.collect();
            match signature.returns.is_unit() {
                true => discard(value, out),
                false if results.is_empty() => results.push(value),
                false => results.push(self.locals.repeatable("result", value, out)),
            }
            out.push(Stmt::Return(match results.len() {
                0 | 1 => results.pop().unwrap_or_else(Expr::unit),
                _ => Expr::new(ExprKind::Aggregate(results), signature.ir_returns()),
            }));
        });
    }

    fn innermost_closure(&mut self) -> Option<&mut Target> {
        self.targets
            .iter_mut()
            .rfind(|it| it.kind == TargetKind::Closure)
    }

    pub(super) fn outcome(&mut self, at: &dyn Spanned) -> Outcome {
        let ty = self.fresh(at, Class::Unused);
        self.outcome_of(ty)
    }

    pub(super) fn outcome_of(&mut self, ty: Ty) -> Outcome {
        let lowered = self.lower(&ty);
        let local = (!lowered.is_unit()).then(|| self.locals.add_temporary("result", lowered));
        Outcome { ty, local }
    }

    pub(super) fn with_outcome(&self, outcome: Outcome, statement: Stmt) -> Typed {
        let ty = self.lower(&outcome.ty);
        let expr = match outcome.local {
            Some(local) => {
                let declaration = Stmt::Let(local, Expr::zero(ty.clone()));
                Expr::block(vec![declaration, statement], Expr::local(local, ty))
            }
            None => Expr::block(vec![statement], Expr::unit()),
        };
        Typed {
            expr,
            ty: outcome.ty,
        }
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub(super) fn no_outcome(&self) -> Outcome {
        Outcome {
            ty: Ty::unit(),
            local: None,
        }
    }

    pub(super) fn unit_block(&mut self, block: &syn::Block) -> Block {
        let value = self.block(block);
        let at: &dyn Spanned = block.stmts.last().map_or(block, |last| last);
        self.unify(at, &Ty::unit(), &value.ty);
        statements(value.expr)
    }

    fn value_or_unit(&mut self, jump: &dyn Spanned, value: Option<&syn::Expr>, ty: &Ty) -> Expr {
        value
            .map(|value| self.expect(value, ty))
            .unwrap_or_else(|| {
                self.unify(jump, ty, &Ty::unit());
                Expr::unit()
            })
    }

    pub(super) fn within<T>(
        &mut self,
        kind: TargetKind,
        name: Option<&syn::Label>,
        outcome: Outcome,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (Target, T) {
        let label = self.new_label();
        self.within_label(kind, name, label, outcome, check)
    }

    pub(super) fn within_label<T>(
        &mut self,
        kind: TargetKind,
        name: Option<&syn::Label>,
        label: Label,
        outcome: Outcome,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (Target, T) {
        let name = name.map(|label| name_of(&label.name.ident));
        self.targets.push(Target {
            kind,
            name,
            label,
            outcome,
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
