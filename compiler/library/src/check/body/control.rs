//! `if`, loops and jumps.

use super::flatten::{deliver, discard, effect, statements};
use super::inference::{Class, Ty};
use super::{Body, Typed};
use crate::ir::{Block, Expr, ExprKind, Label, LocalId, Place, Stmt};
use syn::spanned::Spanned;

/// Something that `break` or `continue` can aim at.
pub struct Target {
    kind: TargetKind,
    name: Option<String>,
    label: Label,
    outcome: Outcome,
    is_left: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TargetKind {
    Loop,
    Block,
    /// Hides the loops around a `while` condition from jumps without a label.
    Condition,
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
    pub(super) fn conditional(&mut self, choice: &syn::ExprIf) -> Typed {
        let condition = self.expect(&choice.cond, &Ty::BOOL);
        let before = self.diverges;
        let then = self.block(&choice.then_branch);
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
        Typed {
            expr: Expr::choose(condition, then.expr, otherwise),
            ty: then.ty,
        }
    }

    pub(super) fn while_loop(&mut self, repeat: &syn::ExprWhile) -> Typed {
        let check = |body: &mut Self| body.expect(&repeat.cond, &Ty::BOOL);
        let (_, condition) = self.within(TargetKind::Condition, None, self.no_outcome(), check);
        let (label, body) = self.loop_body(repeat.label.as_ref(), &repeat.body);
        effect(vec![Stmt::While(label, condition, body)])
    }

    /// The body of a `while` or `for`, which may run zero times.
    pub(super) fn loop_body(
        &mut self,
        name: Option<&syn::Label>,
        body: &syn::Block,
    ) -> (Label, Block) {
        let before = self.diverges;
        let (target, block) = self.within(TargetKind::Loop, name, self.no_outcome(), |this| {
            this.unit_block(body)
        });
        self.diverges = before;
        (target.label, block)
    }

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
        let Some(signature) = self.signature.filter(|_| self.outer_locals.is_none()) else {
            let help = "write an expression, or call a function";
            return self.fail(jump, "`return` cannot leave a `who` or a constant", help);
        };
        let value = self.value_or_unit(jump, jump.expr.as_deref(), &(&signature.returns).into());
        let mut out = Vec::new();
        self.return_value(value, &mut out);
        Some(self.never(jump, out))
    }

    pub(super) fn return_value(&mut self, value: Expr, out: &mut Block) {
        let Some(signature) = self.signature else {
            return;
        };
        let own = signature
            .self_type
            .clone()
            .filter(|_| signature.writes_back());
        let own = own.map(|ty| Expr::local(LocalId(0), ty));
        deliver(value, out, &mut |value, out| {
            let result = match own.clone() {
                _ if signature.returns.is_unit() => {
                    discard(value, out);
                    own.clone().unwrap_or_else(Expr::unit)
                }
                Some(own) => {
                    let value = self.locals.repeatable("result", value, out);
                    Expr::new(
                        ExprKind::Aggregate(vec![own, value]),
                        signature.ir_returns(),
                    )
                }
                None => value,
            };
            out.push(Stmt::Return(result));
        });
    }

    pub(super) fn outcome(&mut self, at: &dyn Spanned) -> Outcome {
        let ty = self.fresh(at, Class::Unused);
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

    fn no_outcome(&self) -> Outcome {
        Outcome {
            ty: Ty::unit(),
            local: None,
        }
    }

    fn unit_block(&mut self, block: &syn::Block) -> Block {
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

    fn within<T>(
        &mut self,
        kind: TargetKind,
        name: Option<&syn::Label>,
        outcome: Outcome,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (Target, T) {
        let (name, label) = (name.map(|label| label.name.to_string()), self.new_label());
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
        let name = name.map(syn::Lifetime::to_string);
        let position = self
            .targets
            .iter()
            .rposition(|target| name.is_none() || target.name == name);
        let (message, help) = match (position, &name) {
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
                format!("no loop around this is labelled `{name}`"),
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
