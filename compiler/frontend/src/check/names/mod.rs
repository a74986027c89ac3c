//! The names of a crate, as Rust sees them.
//!
//! [`tree`] holds every name that the compiler can see, on either tier, and [`lookup`] applies Rust's
//! rules to it.

mod collect;
pub mod external;
mod implementations;
mod lookup;
mod macros;
mod tree;

pub use collect::Given;
pub use implementations::{Implementation, Implementations, Of, Subject, Taking};
pub use lookup::{Query, plain_path};
pub use tree::{
    DefinitionRef, Doubt, Found, Kind, Namespace, NodeKind, NodeRef, OUTSIDE, Path, Target, Tree,
};
