//! Rewrites that several passes share.

mod flatten;
mod places;
mod prune;
mod rename;
mod sequence;

pub use flatten::flatten_fields;
pub use places::{bounds_checks, member_reads};
pub use prune::prune;
pub use rename::{Inliner, rename_locals};
pub use sequence::{Target, sequence, sequence_for};
