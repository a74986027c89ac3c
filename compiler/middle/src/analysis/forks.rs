//! What a program needs of the chain that it is compiled for.

use prisma_fork::Fork;
use prisma_ir::{CallGraph, Code, Environment, ExprKind, Program, roots};
use prisma_source::Diagnostic;

/// Fails if the contract, or one that it creates, reads what the fork does not have.
pub fn check_fork(program: &Program, fork: Fork) -> Result<(), Diagnostic> {
    let reached = CallGraph::new(program).reachable(roots(program));
    let mut lacking = None;
    for (function, _) in program.functions.iter().zip(reached).filter(|it| it.1) {
        function.body.each_expr(|expr| {
            if let ExprKind::Environment(value) = expr.kind
                && first_fork(value) > fork
            {
                lacking.get_or_insert((value, expr.loc.span().unwrap_or(function.span)));
            }
        });
    }
    let Some((value, span)) = lacking else {
        return (program.children.iter()).try_for_each(|child| check_fork(child, fork));
    };
    let (name, first) = (value.name(), first_fork(value));
    Err(Diagnostic::error(
        span,
        format!("the fork `{fork}` has no `{name}()`"),
        format!("compile for `{first}` or a later fork"),
    ))
}

fn first_fork(value: Environment) -> Fork {
    match value {
        Environment::BaseFee => Fork::London,
        // Before, its instruction gave the difficulty, which is not random.
        Environment::Prevrandao => Fork::Paris,
        _ => Fork::Istanbul,
    }
}
