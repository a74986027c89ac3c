//! Turns expressions with blocks and branches into statements, so that the IR reads like its source.

use super::Typed;
use prisma_ir::{Block, Expr, ExprKind, Stmt};

/// Statements as an expression of type unit.
pub fn effect(statements: Block) -> Typed {
    Expr::block(statements, Expr::unit()).into()
}

/// Moves the statements that `value` starts with into `out`.
pub fn hoist(mut value: Expr, out: &mut Block) -> Expr {
    while let ExprKind::Block(statements, inner) = value.kind {
        out.extend(statements);
        value = *inner;
    }
    value
}

pub fn discard(value: Expr, out: &mut Block) {
    deliver(value, out, &mut |value, out| match &value.kind {
        ExprKind::Word(_) | ExprKind::Zero => {}
        ExprKind::Read(place) if place.path.is_empty() => {}
        _ => out.push(Stmt::Eval(value)),
    });
}

pub fn statements(value: Expr) -> Block {
    let mut block = Vec::new();
    discard(value, &mut block);
    block
}

/// Evaluates `value` in `out`, and lets `sink` handle the result at the end of each branch.
pub fn deliver(value: Expr, out: &mut Block, sink: &mut dyn FnMut(Expr, &mut Block)) {
    let value = hoist(value, out);
    let is_filler = value.kind == ExprKind::Zero || value.as_word().is_some();
    let is_statement = value.ty.is_unit() || branches_on_statements(&value);
    match value.kind {
        _ if is_filler && ends_abruptly(out) => {}
        ExprKind::If(condition, then, otherwise) if is_statement => {
            let (mut then_block, mut otherwise_block) = (Vec::new(), Vec::new());
            let condition = hoist(*condition, out);
            deliver(*then, &mut then_block, sink);
            deliver(*otherwise, &mut otherwise_block, sink);
            out.push(Stmt::If(condition, then_block, otherwise_block));
        }
        _ => sink(value, out),
    }
}

fn branches_on_statements(value: &Expr) -> bool {
    let ExprKind::If(_, then, otherwise) = &value.kind else {
        return false;
    };
    [then, otherwise]
        .iter()
        .any(|branch| matches!(branch.kind, ExprKind::Block(..) | ExprKind::If(..)))
}

fn ends_abruptly(block: &Block) -> bool {
    match block.last() {
        Some(
            Stmt::Return(_)
            | Stmt::Revert(_, _)
            | Stmt::Raise(..)
            | Stmt::Break(_)
            | Stmt::Continue(_),
        ) => true,
        Some(Stmt::If(_, then, otherwise)) => ends_abruptly(then) && ends_abruptly(otherwise),
        _ => false,
    }
}
