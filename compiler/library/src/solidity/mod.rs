//! The Solidity back end.

use crate::Fork;
use crate::diagnostics::Diagnostic;
use crate::ir::Machine;

pub fn generate(machine: &Machine, _fork: Fork) -> Result<String, Diagnostic> {
    Err(Diagnostic::error(
        machine.program.span,
        "the Solidity back end is not built yet",
        "",
    ))
}
