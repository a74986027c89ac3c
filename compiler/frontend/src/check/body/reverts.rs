//! `require`, `revert` and `revert_with`.

use super::flatten::{effect, hoist};
use super::inference::Ty;
use super::{Body, Typed};
use crate::check::declarations::TypeKind;
use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Code, Expr, ExprKind, Failure, Stmt, Type, UnaryOp, abi,
    negate,
};

impl Body<'_, '_> {
    pub(super) fn require_call(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let (condition, reason) = match call.args.len() {
            1 => (&call.args[0], None),
            _ => {
                let [condition, reason] =
                    self.exactly(&call.func, &call.args, "condition, \"why\"")?;
                (condition, Some(reason))
            }
        };
        let (mut out, mut setup) = (Vec::new(), Vec::new());
        let mut condition = hoist(self.expect(condition, &Ty::BOOL), &mut out);
        let mut revert = self.reverting(reason, &mut setup)?;
        if let Stmt::Revert(failure, _) = revert {
            out.push(Stmt::require(condition, failure));
            return Some(effect(out));
        }
        // The reason is an argument, so it is evaluated even if the condition holds. That is left
        // out only where nobody can tell.
        if setup.iter().all(is_inert_let) && revert.operands().into_iter().all(is_inert) {
            setup.push(revert);
        } else {
            condition = self.locals.repeatable("condition", condition, &mut out);
            out.append(&mut setup);
            for operand in revert.operands_mut() {
                *operand = self.locals.repeatable("reason", operand.clone(), &mut out);
            }
            setup.push(revert);
        }
        out.push(Stmt::If(negate(condition), setup, Vec::new()));
        Some(effect(out))
    }

    pub(super) fn revert_call(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let reason = match call.args.is_empty() {
            true => None,
            false => Some(self.exactly::<1>(&call.func, &call.args, "\"why\"")?[0]),
        };
        let mut out = Vec::new();
        let revert = self.reverting(reason, &mut out)?;
        out.push(revert);
        Some(self.never(call, out))
    }

    pub(super) fn revert_with(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let data = self.arguments(&call.func, &call.args, &[Type::Bytes])?;
        Some(self.never(call, vec![Stmt::raise(None, data)]))
    }

    /// The statement that reverts with a text or an error, once `setup` has run.
    fn reverting(&mut self, reason: Option<&syn::Expr>, setup: &mut Block) -> Option<Stmt> {
        let Some(reason) = reason else {
            return Some(Stmt::revert(Failure::Empty));
        };
        if let Some((ty, TypeKind::Error(item))) = self.literal_of(reason) {
            let id = self.checker.custom_error(ty)?;
            let types = self.checker.program.errors[id.0].types().cloned().collect();
            let values = self.literal_members(reason, item, types, setup)?;
            return Some(Stmt::raise(Some(id), values));
        }
        let Typed { expr, ty } = self.expr(reason);
        if !self.inference.unify(&ty, &Ty::Known(Type::String)) {
            let help = "write `\"why\"`, or the literal of an `#[error]` struct";
            return self.refuse(reason, &ty, "cannot be the reason of a revert", help);
        }
        if let ExprKind::Bytes(text) = &expr.kind
            && let Ok(text) = std::str::from_utf8(text)
        {
            return Some(Stmt::revert(Failure::Reason(text.to_owned())));
        }
        let selector = abi::selector("Error", [&Type::String]);
        let parts = vec![
            Expr::new(ExprKind::Bytes(selector.to_vec()), Type::Bytes),
            Expr::builtin(Builtin::AbiEncode, vec![hoist(expr, setup)]),
        ];
        Some(Stmt::raise(
            None,
            vec![Expr::builtin(Builtin::AbiEncodePacked, parts)],
        ))
    }
}

fn is_inert_let(stmt: &Stmt) -> bool {
    matches!(stmt, Stmt::Let(_, value) if is_inert(value))
}

/// Whether an expression is sure to give a value, and to do nothing else.
fn is_inert(expr: &Expr) -> bool {
    use BinaryOp::{Add, Div, Mul, Rem, Shl, Shr, Sub};
    !expr.any_expr(|part| match &part.kind {
        ExprKind::Read(place) | ExprKind::Length(place) => {
            place.path.iter().any(|it| matches!(it, Access::Index(_)))
        }
        ExprKind::Binary(Shl | Shr, value, amount) => {
            let width = value.ty.as_int().map_or(0, |int| int.bits);
            amount
                .as_word()
                .is_none_or(|amount| amount >= U256::from(width))
        }
        ExprKind::Binary(op, ..) => matches!(op, Add | Sub | Mul | Div | Rem),
        ExprKind::Unary(op, _) => *op == UnaryOp::Negate,
        ExprKind::Builtin(builtin, _) => builtin.can_fail(),
        ExprKind::Block(statements, _) => !statements.iter().all(is_inert_let),
        ExprKind::Pop(_) | ExprKind::Call(..) | ExprKind::External(_) => true,
        ExprKind::Word(_)
        | ExprKind::Bytes(_)
        | ExprKind::Zero
        | ExprKind::Aggregate(_)
        | ExprKind::Repeat(_)
        | ExprKind::Cast(_)
        | ExprKind::If(..)
        | ExprKind::Environment(_) => false,
    })
}
