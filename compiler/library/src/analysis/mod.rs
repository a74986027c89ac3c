//! What passes need to know about code. Nothing here changes it.

mod bounds;
mod footprint;
mod range;
mod reachability;
mod uses;

pub use bounds::{Bounds, Leaf, Origins, Usual, Values, largest, leaf_count, type_limit};
pub use footprint::*;
pub use range::Range;
pub use reachability::*;
pub use uses::*;
