//! The Solidity back end.
//!
//! `prepare` rewrites the program until each construct has a counterpart in Solidity. The analyses
//! then decide where values live, and `write` spells the result.

mod calldata_reads;
mod declarable;
mod layout;
mod lent;
mod locations;
mod names;

mod prepare;
mod spill;
mod write;

use prisma_fork::Fork;
use prisma_ir::{Machine, assert_valid};
use prisma_middle::analysis::check_fork;
use prisma_middle::protocol;
use prisma_source::Diagnostic;

/// A Solidity file whose last contract is this one.
pub fn generate(machine: &Machine, fork: Fork) -> Result<String, Diagnostic> {
    check_fork(&machine.program, fork)?;
    let dialect = Dialect::of(fork);
    let mut unit = write::Unit::default();
    add_contract(machine, fork, &mut unit)?;
    Ok(unit.finish(dialect))
}

/// Adds a contract after those that it creates, and gives its name.
fn add_contract(
    machine: &Machine,
    fork: Fork,
    unit: &mut write::Unit,
) -> Result<String, Diagnostic> {
    let dialect = Dialect::of(fork);
    unit.enter(&machine.program);
    let children = machine.program.children.iter();
    let children = children
        .map(|child| add_contract(&protocol::lower_with(child, machine.passes), fork, unit));
    let children = children.collect::<Result<_, _>>()?;
    let mut prepared = prepare::prepare(machine, fork)?;
    let homes = spill::fit(&mut prepared, dialect);
    assert_valid(&prepared.program, "spill");
    Ok(write::contract(&prepared, &homes, dialect, children, unit))
}

/// The machine after this back end's rewrites, so that tests can run those without solc. Its probes
/// no longer work, and it names no phases.
pub fn rewritten(machine: &Machine, fork: Fork) -> Machine {
    let (program, _) = prepare::adapt(machine, fork);
    let mut program = prepare::restrict(program, fork, machine.passes);
    // Their records are plain maps now.
    program.instances.protocols.clear();
    Machine {
        program,
        phases: Vec::new(),
        instances: Vec::new(),
        ..machine.clone()
    }
}

/// The oldest solc that must accept the output.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    /// 0.8.0.
    Early,
    /// 0.8.28: it has transient variables, and its constructors may treat immutables as variables.
    Recent,
}

impl Dialect {
    fn of(fork: Fork) -> Dialect {
        if fork >= Fork::Cancun {
            Dialect::Recent
        } else {
            Dialect::Early
        }
    }
}
