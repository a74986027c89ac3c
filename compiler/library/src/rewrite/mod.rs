//! Rewrites that several passes share.

mod places;
mod prune;
mod rename;
mod sequence;

pub use places::*;
pub use prune::*;
pub use rename::*;
pub use sequence::*;
