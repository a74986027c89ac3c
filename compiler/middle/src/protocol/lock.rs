//! The lock of a contract with instances: no step or start can begin while another is running.
//!
//! So a transaction's code sees one instance's record at a time, and nothing else changes that.

use super::guard::{Cell, out_of_turn};
use prisma_ir::{
    Code, DebugLoc, Field, FieldKind, FunctionId, Machine, Stmt, Type, diverges, fill_locs, negate,
};
use std::collections::BTreeSet;

/// Only for a program that has been split.
pub fn run(machine: &mut Machine) {
    if machine.instances.is_empty() {
        return;
    }
    let functions = holders(machine);
    let program = &mut machine.program;
    let field = program.add_field(Field::holding("running", Type::Bool, FieldKind::Lock));
    program.instances.lock = Some(field);
    let lock = Cell::of(program, field);
    for id in functions {
        let function = &mut program.functions[id.0];
        let body = &mut function.body;
        body.rewrite_blocks(|block| {
            if let Some(Stmt::Return(_)) = block.last() {
                block.insert(block.len() - 1, lock.set(0));
            }
        });
        body.extend((!diverges(body)).then(|| lock.set(0)));
        let mut taking = vec![
            Stmt::require(negate(lock.read()), out_of_turn()),
            lock.set(1),
        ];
        fill_locs(&mut taking, &DebugLoc::at(function.span));
        body.splice(..0, taking);
    }
}

/// The starts, and the steps that some phase waits for.
pub fn holders(machine: &Machine) -> BTreeSet<FunctionId> {
    let transitions = machine.all_phases().flat_map(|phase| &phase.transitions);
    let steps = transitions.map(|it| machine.step_function(it.step));
    let starts = machine.program.instances.protocols.iter();
    steps.chain(starts.map(|it| it.function)).collect()
}
