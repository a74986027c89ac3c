//! What passes need to know about code. Nothing here changes it.

mod bounds;
mod fields;
mod footprint;
mod range;
mod uses;

pub use bounds::{Bounds, Leaf, Origins, Usual, Values, largest, leaf_count, type_limit};
pub use fields::{Mentions, fixed_fields, written_by};
pub use footprint::*;
pub use range::Range;
pub use uses::*;
