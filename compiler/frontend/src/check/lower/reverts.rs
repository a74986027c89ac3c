//! `require` and `revert`, and `assert!` and `panic!`, which revert with `Panic(0x01)`.

use super::Lower;
use super::flatten::{discard, effect, hoist};
use super::snippets::{like, op, project, require, when};
use super::variants::literal_tag;
use crate::check::thir::{Node, Reason};
use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Code, ErrorId, Expr, ExprKind, Failure, Panic, Stmt, Type,
    UnaryOp, abi, negate,
};

const FAILURE: Stmt = Stmt::revert(Failure::Panic(Panic::Assertion));

impl Lower<'_, '_> {
    pub(super) fn require_call(&mut self, condition: &Node, reason: &Reason) -> Expr {
        let (mut out, mut setup) = (Vec::new(), Vec::new());
        let mut condition = hoist(self.expr(condition), &mut out);
        let mut revert = self.reverting(reason, &mut setup);
        if let Stmt::Revert(failure, _) = revert {
            out.push(Stmt::require(condition, failure));
            return effect(out);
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
        effect(out)
    }

    pub(super) fn revert_call(&mut self, reason: &Reason) -> Block {
        let mut out = Vec::new();
        let revert = self.reverting(reason, &mut out);
        out.push(revert);
        out
    }

    /// The statement that reverts with a text or an error, once `setup` has run.
    fn reverting(&mut self, reason: &Reason, setup: &mut Block) -> Stmt {
        let text = match reason {
            Reason::Empty => return Stmt::revert(Failure::Empty),
            Reason::Error(error, fields) => {
                return Stmt::raise(Some(*error), self.fields(fields, setup));
            }
            Reason::Variant(errors, value) => {
                let value = hoist(self.expr(value), setup);
                return self.raise_variant(errors, value, setup);
            }
            Reason::Text(text) => self.expr(text),
        };
        if let ExprKind::Bytes(text) = &text.kind
            && let Ok(text) = std::str::from_utf8(text)
        {
            return Stmt::revert(Failure::Reason(text.to_owned()));
        }
        let selector = abi::selector("Error", [&Type::String]);
        let parts = vec![
            Expr::new(ExprKind::Bytes(selector.to_vec()), Type::Bytes),
            Expr::builtin(Builtin::AbiEncode, vec![hoist(text, setup)]),
        ];
        Stmt::raise(None, vec![Expr::builtin(Builtin::AbiEncodePacked, parts)])
    }

    fn raise_variant(&mut self, errors: &[ErrorId], value: Expr, setup: &mut Block) -> Stmt {
        let raise = |value: &Expr, variant: usize| {
            let members = value
                .ty
                .variants()
                .get(variant)
                .map_or(0..0, |it| it.members.clone());
            Stmt::raise(
                Some(errors[variant]),
                members.map(|it| project(value, it)).collect(),
            )
        };
        if let Some(variant) = literal_tag(&value).or(value.as_word().map(|it| it.to())) {
            return raise(&value, variant);
        }
        let value = self.locals.variable("error", value, setup);
        let tag = match value.ty.has_variants() {
            true => project(&value, 0),
            false => value.clone(),
        };
        let last = errors.len() - 1;
        (0..last).rfold(raise(&value, last), |rest, variant| {
            let is_it = op(&tag, BinaryOp::Eq, &like(variant, &tag));
            Stmt::If(is_it, vec![raise(&value, variant)], vec![rest])
        })
    }

    pub(super) fn assertion(&mut self, condition: &Node, message: &[Node]) -> Expr {
        let mut out = Vec::new();
        let condition = hoist(self.expr(condition), &mut out);
        out.push(match self.panic(message) {
            failing if failing.len() == 1 => require(condition, Panic::Assertion),
            failing => when(negate(condition), failing),
        });
        effect(out)
    }

    /// Evaluates the arguments of the message first, as Rust does.
    pub(super) fn panic(&mut self, message: &[Node]) -> Block {
        let mut out = Vec::new();
        for argument in message {
            discard(self.expr(argument), &mut out);
        }
        out.push(FAILURE);
        out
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
