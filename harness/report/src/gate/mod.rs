//! The gas gate: compares a run with a committed snapshot.

mod ci;
mod compare;
mod figures;
mod lines;
mod snapshot;
mod tolerances;
mod verdict;

pub use compare::check;
pub use snapshot::Snapshot;
pub use tolerances::{Ceiling, Limits, Tolerance};
pub use verdict::Verdict;

/// Whether a run was meant to cover every study that the snapshot has for its profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// A study that the run lacks fails a check, and an update removes it.
    Complete,
    /// A check names the other studies as unchecked, and an update keeps them.
    Partial,
}
