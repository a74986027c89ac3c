//! What passes need to know about code. Nothing here changes it.

mod bounds;
mod footprint;
mod reachability;
mod uses;

pub use bounds::{Bounds, largest, type_limit};
pub use footprint::*;
pub use reachability::*;
pub use uses::*;
