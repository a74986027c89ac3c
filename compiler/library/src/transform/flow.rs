//! Where control can go.

use super::{Code, take};
use crate::ir::{BinaryOp, Block, Expr, ExprKind, Failure, Label, Stmt, UnaryOp};

/// Whether control never reaches the end of a block that has been [`prune`]d.
pub fn diverges(block: &[Stmt]) -> bool {
    match block.last() {
        Some(Stmt::Break(_) | Stmt::Continue(_) | Stmt::Return(_) | Stmt::Revert(_)) => true,
        Some(Stmt::If(_, then, otherwise)) => diverges(then) && diverges(otherwise),
        Some(Stmt::While(label, condition, body)) => {
            truth(condition) == Some(true) && !breaks(body, *label)
        }
        Some(Stmt::Labelled(label, body)) => diverges(body) && !breaks(body, *label),
        Some(Stmt::Select(arms)) => arms.iter().all(|arm| diverges(&arm.body)),
        _ => false,
    }
}

pub fn breaks(code: &impl Code, label: Label) -> bool {
    code.any_stmt(|stmt| matches!(stmt, Stmt::Break(target) if *target == label))
}

pub fn continues(code: &impl Code, label: Label) -> bool {
    code.any_stmt(|stmt| matches!(stmt, Stmt::Continue(target) if *target == label))
}

pub fn awaits(code: &impl Code) -> bool {
    code.any_stmt(|stmt| matches!(stmt, Stmt::Select(_)))
}

/// The label that a statement declares.
pub fn label_of(stmt: &Stmt) -> Option<Label> {
    match stmt {
        Stmt::While(label, ..) | Stmt::Labelled(label, _) => Some(*label),
        Stmt::For(counted) => Some(counted.label),
        _ => None,
    }
}

/// The first label from which on all are unused.
pub fn free_label(block: &Block) -> usize {
    let mut free = 0;
    block.each_stmt(|stmt| free = free.max(label_of(stmt).map_or(0, |label| label.0 + 1)));
    free
}

/// The value of a literal condition.
pub fn truth(condition: &Expr) -> Option<bool> {
    condition.as_word().map(|word| !word.is_zero())
}

impl BinaryOp {
    /// The comparison that holds where this one does not.
    pub(crate) fn opposite(self) -> BinaryOp {
        match self {
            BinaryOp::Eq => BinaryOp::Ne,
            BinaryOp::Ne => BinaryOp::Eq,
            BinaryOp::Lt => BinaryOp::Ge,
            BinaryOp::Le => BinaryOp::Gt,
            BinaryOp::Gt => BinaryOp::Le,
            _ => BinaryOp::Lt,
        }
    }
}

pub fn negate(condition: Expr) -> Expr {
    use BinaryOp::{And, Or};
    match condition.kind {
        ExprKind::Word(word) => Expr::bool(word.is_zero()),
        ExprKind::Unary(UnaryOp::Not, operand) => *operand,
        ExprKind::Binary(And, left, right) => Expr::binary(Or, negate(*left), negate(*right)),
        ExprKind::Binary(Or, left, right) => Expr::binary(And, negate(*left), negate(*right)),
        ExprKind::Binary(op, left, right) if op.is_comparison() => {
            Expr::binary(op.opposite(), *left, *right)
        }
        _ => Expr::unary(UnaryOp::Not, condition),
    }
}

/// Resolves literal conditions, and drops what control cannot reach.
pub fn prune(body: &mut Block) {
    body.rewrite_blocks(|block| {
        for stmt in std::mem::take(block) {
            append_pruned(stmt, block);
            if diverges(block) {
                break;
            }
        }
    });
}

fn append_pruned(stmt: Stmt, out: &mut Block) {
    match stmt {
        Stmt::If(condition, then, _) if truth(&condition) == Some(true) => out.extend(then),
        Stmt::If(condition, _, other) if truth(&condition) == Some(false) => out.extend(other),
        Stmt::Require(condition, failure) => match truth(&condition) {
            Some(true) => {}
            Some(false) => out.push(Stmt::Revert(failure)),
            None => out.push(Stmt::Require(condition, failure)),
        },
        Stmt::While(_, condition, _) if truth(&condition) == Some(false) => {}
        Stmt::While(label, mut condition, body) if diverges(&body) && !continues(&body, label) => {
            let mut once = Vec::new();
            append_pruned(Stmt::If(take(&mut condition), body, Vec::new()), &mut once);
            append_pruned(Stmt::Labelled(label, once), out);
        }
        Stmt::Select(mut arms) => {
            for arm in arms.iter_mut().filter(|arm| truth(&arm.who) == Some(false)) {
                arm.body = vec![Stmt::Revert(Failure::Empty)];
            }
            out.push(Stmt::Select(arms));
        }
        Stmt::Labelled(label, body) if !breaks(&body, label) => out.extend(body),
        Stmt::Eval(value) if matches!(value.kind, ExprKind::Zero | ExprKind::Word(_)) => {}
        stmt => out.push(stmt),
    }
}
