//! Mistakes that show in the shape of a protocol.

use super::reentrancy::{late_updates, may_be_some, sends_ether};
use prisma_ir::{CallGraph, Code, Function, Machine, Mutability, Program, Step, Stmt, roots};
use prisma_source::Diagnostic;

pub fn warnings(program: &Program, machine: &Machine) -> Vec<Diagnostic> {
    let mut warnings = unreachable_steps(program, machine);
    warnings.extend(locked_ether(program, &machine.program));
    warnings.extend(late_updates(program));
    warnings
}

fn unreachable_steps(program: &Program, machine: &Machine) -> Vec<Diagnostic> {
    let mut reached = vec![false; program.steps.len()];
    for transition in machine.all_phases().flat_map(|phase| &phase.transitions) {
        reached[transition.step.0] = true;
    }
    let unreached = program
        .steps
        .iter()
        .zip(reached)
        .filter(|(_, reached)| !reached);
    let warn = |(step, _): (&Step, bool)| {
        Diagnostic::warning(
            step.span,
            format!("the step `{}` can never be reached", step.abi_name),
            "no path through a protocol leads to this await: remove it, or mend the code before it",
        )
    };
    unreached.map(warn).collect()
}

fn locked_ether(source: &Program, lowered: &Program) -> Option<Diagnostic> {
    let paid_step = source
        .steps
        .iter()
        .find(|step| step.paid)
        .map(|step| step.span);
    let entries = source
        .init
        .iter()
        .chain(&source.entries)
        .chain(&source.fallback);
    let payable = entries.filter(|entry| entry.mutability == Mutability::Payable);
    let payable = payable
        .map(|entry| entry.function)
        .chain(source.receive)
        .next();
    let span = paid_step.or(payable.map(|function| source.function(function).span))?;

    let reached = CallGraph::new(lowered).reachable(roots(lowered));
    let mut functions = lowered.functions.iter().zip(reached);
    let pays = functions.any(|(function, reached)| reached && pays_out(function));
    (!pays).then(|| {
        Diagnostic::warning(
            span,
            format!("`{}` takes Ether here, and has no way to pay any out", source.name),
            "the Ether would be locked for ever: pay it out with `to.transfer(amount)`, or do not take it",
        )
    })
}

fn pays_out(function: &Function) -> bool {
    let body = &function.body;
    body.any_stmt(|stmt| matches!(stmt, Stmt::Transfer { amount, .. } if may_be_some(amount)))
        || body.any_expr(sends_ether)
}
