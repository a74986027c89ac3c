//! Formulas over whole numbers, truth values and tables, and their text for the solver.
//!
//! A read of a table is pushed through all writes as it is built. So the solver sees no arrays,
//! only unknown functions, and never a quantifier.

mod build;
mod deadline;
mod facts;
mod functions;
mod term;
mod text;

pub use deadline::until;
pub use facts::{Facts, Precision};
pub use functions::{Function, bytes_number, bytes_of};
pub use term::{Arena, Law, Op, Substitution, Term, Variable, below, made_of};
pub use text::{Sexp, Writer, horn_clause};
