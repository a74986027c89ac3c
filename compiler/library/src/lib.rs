//! The Prisma compiler: text in, artifacts or diagnostics out. It does no I/O.
//!
//! ```text
//! source -> syntax -> checked program -> protocol passes -> state machine -> Solidity | bytecode
//! ```
//!
//! Start with [`check`]. The modules that are hidden from this documentation serve Prisma's own
//! crates, and may change in any release.

#[doc(hidden)]
pub mod abi;
mod analysis;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod client;
mod contract;
#[doc(hidden)]
pub mod diagnostics;
mod diagram;
#[doc(hidden)]
pub mod evm;
#[doc(hidden)]
pub mod ir;
mod limits;
mod optimise;
#[doc(hidden)]
pub mod pin;
#[doc(hidden)]
pub mod protocol;
#[doc(hidden)]
pub mod recursion;
mod rewrite;
#[doc(hidden)]
pub mod solidity;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod spec;
#[doc(hidden)]
pub mod syntax;
mod text;

pub use contract::{Contract, check};
pub use diagnostics::Diagnostics;
pub use diagram::Diagram;
pub use prisma_fork::Fork;
pub use source::Source;
pub use text::{EncodingError, decode_text};
