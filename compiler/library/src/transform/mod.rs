//! Tools for reading and rewriting code, shared by the passes.

mod flow;
mod footprint;
mod limits;
mod rename;
mod sequence;
mod uses;
mod walk;

pub use flow::*;
pub use footprint::*;
pub use limits::{Limits, largest, type_limit};
pub use rename::*;
pub use sequence::*;
pub use uses::*;
pub use walk::*;
