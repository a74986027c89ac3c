//! The protocol passes: from a program that awaits to a guarded state machine.

use crate::diagnostics::Diagnostic;
use crate::ir::{Entry, FunctionId, Machine, Mutability, Program};

pub fn lower(program: &Program) -> Machine {
    let phase_probe = Entry {
        abi_name: "phase".into(),
        function: FunctionId(0),
        mutability: Mutability::View,
    };
    Machine {
        program: program.clone(),
        phases: Vec::new(),
        start: Vec::new(),
        phase_probe,
        field_probes: Vec::new(),
    }
}

pub fn warnings(_program: &Program, _machine: &Machine) -> Vec<Diagnostic> {
    Vec::new()
}
