//! Live range splitting: copies a local after the checks that follow its declaration. If the value
//! has to be saved across an await, storage then holds only what has passed them.

use crate::rewrite::rename_locals;
use prisma_ir::visit::Usage;
use prisma_ir::{Code, Expr, Function, Local, LocalId, Root, Stmt, Type, add_local, awaits};

/// For the locals whose type `applies`. Checks are looked for in the next `reach` statements.
pub fn save_after_checks(function: &mut Function, applies: fn(&Type) -> bool, reach: usize) {
    let Function { locals, body, .. } = function;
    let parameters = (0..function.parameters).map(LocalId);
    let copies: Vec<Stmt> = parameters
        .filter_map(|parameter| {
            let Local { name, ty } = locals[parameter.0].clone();
            let copy = applies(&ty).then(|| add_local(locals, &name, ty.clone()))?;
            rename_locals(body, |it| if it == parameter { copy } else { it });
            Some(Stmt::Let(copy, Expr::local(parameter, ty)))
        })
        .collect();
    body.splice(..0, copies);
    body.rewrite_blocks(|block| {
        for start in (0..block.len()).rev() {
            let Stmt::Let(local, _) = block[start] else {
                continue;
            };
            let Local { name, ty } = locals[local.0].clone();
            let following = block[start + 1..].iter().take(reach);
            let Some(count) = applies(&ty).then(|| checks_of(local, following)).flatten() else {
                continue;
            };
            let checked = add_local(locals, &name, ty.clone());
            for stmt in &mut block[start..=start + count] {
                rename_locals(stmt, |it| if it == local { checked } else { it });
            }
            block.insert(
                start + count + 1,
                Stmt::Let(local, Expr::local(checked, ty)),
            );
        }
    });
}

/// How many statements it takes to reach the last that may check a local, before it can change.
fn checks_of<'a>(local: LocalId, following: impl Iterator<Item = &'a Stmt>) -> Option<usize> {
    let uses = |stmt: &Stmt, test: fn(Usage) -> bool| {
        let mut found = false;
        stmt.each_place(|place, usage| found |= place.root == Root::Local(local) && test(usage));
        found
    };
    let quiet = following.take_while(|stmt| !awaits(*stmt) && !uses(stmt, |it| it != Usage::Read));
    let checks = (1..).zip(quiet).filter(|(_, stmt)| {
        matches!(
            stmt,
            Stmt::Require(..) | Stmt::If(..) | Stmt::For(_) | Stmt::Eval(_)
        ) && uses(stmt, |_| true)
    });
    checks.last().map(|(count, _)| count)
}
