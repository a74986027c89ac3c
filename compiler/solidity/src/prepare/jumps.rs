//! Jump elimination: Solidity has no labels, so a jump leaves one loop at a time, and a flag says
//! to go on.

use prisma_ir::{Code, Expr, Function, LocalId, Place, Stmt, Type, add_local, label_of};
use std::collections::HashSet;

pub fn use_flags(function: &mut Function) {
    let Function { locals, body, .. } = function;
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            let mut flags: Vec<(Stmt, LocalId)> = Vec::new();
            if let Some(own) = label_of(&stmt) {
                let mut inside = HashSet::new();
                stmt.each_stmt(|inner| inside.extend(label_of(inner)));
                stmt.rewrite_blocks(|inner| {
                    let (name, target) = match inner.last() {
                        Some(Stmt::Break(target)) => ("leaving", target),
                        Some(Stmt::Continue(target)) => ("skipping", target),
                        _ => return,
                    };
                    if inside.contains(target) {
                        return;
                    }
                    let jump = inner.pop().expect("it has just been matched");
                    let known = flags
                        .iter()
                        .find(|(other, _)| *other == jump)
                        .map(|(_, flag)| *flag);
                    let flag = known.unwrap_or_else(|| add_local(locals, name, Type::Bool));
                    flags.extend(known.is_none().then_some((jump, flag)));
                    inner.extend([
                        Stmt::Assign(Place::local(flag), Expr::bool(true)),
                        Stmt::Break(own),
                    ]);
                });
            }
            block.extend(
                flags
                    .iter()
                    .map(|(_, flag)| Stmt::Let(*flag, Expr::bool(false))),
            );
            block.push(stmt);
            let resume =
                |(jump, flag)| Stmt::If(Expr::local(flag, Type::Bool), vec![jump], Vec::new());
            block.extend(flags.into_iter().map(resume));
        }
    });
}
