//! Rewrites a program until each of its constructs has a counterpart in Solidity.

mod cache;
mod fields;
mod immutables;
mod jumps;
mod operators;
mod results;
mod signatures;
mod widen;

pub use operators::{checks, is_byte, is_checked, wraps};
pub use results::taken_members;

use super::Dialect;
use super::limits::gives_several;
use crate::diagnostics::Diagnostic;
use crate::ir::{Entry, Expr, FunctionId, Machine, Program};
use crate::optimize;
use crate::protocol::assert_valid;
use crate::transform::{Footprints, Target, roots, runtime_roots, sequence, sequence_for};

pub struct Prepared {
    pub program: Program,
    /// By field.
    pub immutable: Vec<bool>,
    /// The entries that the fallback function serves.
    pub undeclared: Vec<Undeclared>,
}

/// An entry whose name or width Solidity does not allow.
pub struct Undeclared {
    pub entry: Entry,
    pub signature: String,
    /// From the tuple of the arguments, if there are any, to the encoded results.
    pub function: FunctionId,
}

impl Prepared {
    pub fn roots(&self) -> impl Iterator<Item = FunctionId> {
        roots(&self.program).chain(self.undeclared.iter().map(|entry| entry.function))
    }

    pub fn runtime_roots(&self) -> impl Iterator<Item = FunctionId> {
        runtime_roots(&self.program).chain(self.undeclared.iter().map(|entry| entry.function))
    }
}

pub fn prepare(machine: &Machine, dialect: Dialect) -> Result<Prepared, Diagnostic> {
    let mut program = machine.program.clone();
    signatures::separate_entries(&mut program);
    immutables::inline_into_constructor(&mut program);
    fields::flatten(&mut program);
    operators::lower(&mut program);
    sequence(&mut program);
    cache::run(&mut program);
    widen::run(&mut program);
    optimize::simplify_program(&mut program, &[]);
    let immutable = immutables::choose(&mut program, dialect);
    let undeclared = signatures::narrow(&mut program)?;

    // From here on, a pass must not move code into an expression.
    let footprints = Footprints::new(&program);
    for function in &mut program.functions {
        operators::bind_repeated_operands(function, &footprints);
        sequence_for(function, &footprints, &Unordered);
        results::take_apart(function);
        jumps::use_flags(function);
    }
    assert_valid(&program, "preparing for Solidity");
    Ok(Prepared {
        program,
        immutable,
        undeclared,
    })
}

/// Solidity's two pipelines evaluate operands in different orders.
struct Unordered;

impl Target for Unordered {
    fn keeps_order(&self) -> bool {
        false
    }

    fn stands_alone(&self, expr: &Expr) -> bool {
        gives_several(expr)
    }

    /// The two values might live in different places, which `?:` does not allow.
    fn chooses_aggregates(&self) -> bool {
        false
    }
}
