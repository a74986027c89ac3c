//! The Solidity back end.
//!
//! `prepare` rewrites the program until each construct has a counterpart in Solidity. The analyses
//! then decide where values live, and `write` spells the result.

mod coverage;
mod layout;
mod limits;
mod locations;
mod names;
mod ownership;
mod prepare;
mod stack;
mod write;

use crate::Fork;
use crate::diagnostics::Diagnostic;
use crate::ir::{Machine, Program};

pub fn generate(machine: &Machine, fork: Fork) -> Result<String, Diagnostic> {
    let dialect = Dialect::of(fork);
    let mut prepared = prepare::prepare(machine, dialect)?;
    let homes = stack::fit(&mut prepared, dialect);
    Ok(write::file(&prepared, &homes, dialect))
}

/// The program that [`generate`] spells out. It behaves like the machine's, but has other fields,
/// and lacks the entries that Solidity cannot declare.
pub fn prepared(machine: &Machine, fork: Fork) -> Result<Program, Diagnostic> {
    Ok(prepare::prepare(machine, Dialect::of(fork))?.program)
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
