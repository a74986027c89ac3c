//! What passes need to know about code. Nothing here changes what it does.

mod bounds;
mod fields;
mod footprint;
mod forks;
mod ownership;
mod range;
mod uses;

pub use bounds::{Bounds, Leaf, Origins, Usual, Values, largest, leaf_count, type_limit};
pub use fields::{Mentions, fixed_fields};
pub use footprint::*;
pub use forks::check_fork;
pub use ownership::{Keeping, Move, Ownership, Records, appended, is_repeatable, lenders, uncast};

pub use uses::*;

pub(crate) use bounds::{Findings, Store};
pub(crate) use fields::written_by;
pub(crate) use range::Range;
