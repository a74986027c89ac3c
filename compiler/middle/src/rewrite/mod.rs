//! Rewrites that several passes share.

mod flatten;
mod places;
mod prune;
mod rename;
mod sequence;

pub use flatten::flatten_fields;
pub use places::*;
pub use prune::*;
pub use rename::*;
pub use sequence::*;
