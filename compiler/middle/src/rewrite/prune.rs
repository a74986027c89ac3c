//! Unreachable code elimination: drops what control cannot reach.

use prisma_ir::{Block, Code, ExprKind, Failure, Stmt, breaks, continues, diverges, take, truth};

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
        Stmt::Require(condition, failure, loc) => match truth(&condition) {
            Some(true) => {}
            Some(false) => out.push(Stmt::Revert(failure, loc)),
            None => out.push(Stmt::Require(condition, failure, loc)),
        },
        Stmt::While(_, condition, _) if truth(&condition) == Some(false) => {}
        Stmt::While(label, mut condition, body) if diverges(&body) && !continues(&body, label) => {
            let mut once = Vec::new();
            append_pruned(Stmt::If(take(&mut condition), body, Vec::new()), &mut once);
            append_pruned(Stmt::Labelled(label, once), out);
        }
        Stmt::Select(mut arms) => {
            for arm in arms.iter_mut().filter(|arm| truth(&arm.who) == Some(false)) {
                arm.body = vec![Stmt::revert(Failure::Empty)];
            }
            out.push(Stmt::Select(arms));
        }
        Stmt::Labelled(label, body) if !breaks(&body, label) => out.extend(body),
        Stmt::Eval(value) if matches!(value.kind, ExprKind::Zero | ExprKind::Word(_)) => {}
        stmt => out.push(stmt),
    }
}
