//! The bytecode back end.

use crate::Fork;
use crate::diagnostics::Diagnostic;
use crate::ir::Machine;
use std::ops::Range;

pub struct Bytecode {
    /// The code that deploys the contract. The ABI-encoded arguments of `init` follow it.
    pub creation: Vec<u8>,
}

/// Code that answers a machine's probes from the storage of its deployed contract.
///
/// Run it at the contract's address, in place of the contract's code, after copying the immutables.
pub struct Inspector {
    pub code: Vec<u8>,
    /// The contract's code once it is deployed, with zeros where its immutables stand.
    pub deployed: Vec<u8>,
    /// Ranges of `deployed` that the constructor fills, each with the offsets in `code` that need
    /// the same bytes.
    pub immutables: Vec<(Range<usize>, Vec<usize>)>,
}

pub fn compile(machine: &Machine, _fork: Fork) -> Result<Bytecode, Diagnostic> {
    Err(Diagnostic::error(
        machine.program.span,
        "the bytecode back end is not built yet",
        "",
    ))
}

pub fn inspector(machine: &Machine, _fork: Fork) -> Result<Inspector, Diagnostic> {
    Err(Diagnostic::error(
        machine.program.span,
        "the bytecode back end is not built yet",
        "",
    ))
}

pub fn assembly(machine: &Machine, _fork: Fork) -> Result<String, Diagnostic> {
    Err(Diagnostic::error(
        machine.program.span,
        "the bytecode back end is not built yet",
        "",
    ))
}
