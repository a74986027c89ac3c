//! The gas gate: compares a run with a committed snapshot.

mod limits;

pub use limits::{Ceiling, Limits, Tolerance};
