//! Where control can go.

use super::{Block, Code, Expr, Label, Stmt};

/// Whether control never reaches the end of a block that has been pruned.
pub fn diverges(block: &[Stmt]) -> bool {
    match block.last() {
        Some(
            Stmt::Break(_)
            | Stmt::Continue(_)
            | Stmt::Return(_)
            | Stmt::Revert(_, _)
            | Stmt::Raise(..),
        ) => true,
        Some(Stmt::If(_, then, otherwise)) => diverges(then) && diverges(otherwise),
        Some(Stmt::While(label, condition, body)) => {
            truth(condition) == Some(true) && !breaks(body, *label)
        }
        Some(Stmt::Labelled(label, body)) => diverges(body) && !breaks(body, *label),
        Some(Stmt::Select(arms)) => arms.iter().all(|arm| diverges(&arm.body)),
        _ => false,
    }
}

/// Whether `code` has a `Break` of this label.
pub fn breaks(code: &impl Code, label: Label) -> bool {
    code.any_stmt(|stmt| matches!(stmt, Stmt::Break(target) if *target == label))
}

/// Whether `code` has a `Continue` of this label.
pub fn continues(code: &impl Code, label: Label) -> bool {
    code.any_stmt(|stmt| matches!(stmt, Stmt::Continue(target) if *target == label))
}

/// Whether `code` itself has an await. Calls are not followed.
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

/// The label that a statement declares or jumps to.
pub fn label_mut(stmt: &mut Stmt) -> Option<&mut Label> {
    match stmt {
        Stmt::While(label, ..) | Stmt::Labelled(label, _) => Some(label),
        Stmt::Break(label) | Stmt::Continue(label) => Some(label),
        Stmt::For(counted) => Some(&mut counted.label),
        _ => None,
    }
}
