//! The Prisma compiler: text in, artifacts or diagnostics out. It does no I/O.
//!
//! ```text
//! source -> syntax -> checked program -> protocol passes -> state machine -> Solidity | bytecode
//! ```
//!
//! Start with [`check`]. Each stage is a crate of its own, which may change in any release.

mod contract;
mod diagram;
mod pin;

pub use contract::{Contract, check, check_dapp_or_library, check_for_proof};
pub use diagram::Diagram;
pub use pin::record_pin;
pub use prisma_evm::{Bytecode, Provenance, SourceMap, StorageMap, Tracer};
pub use prisma_fork::Fork;
pub use prisma_ir::{DebugLoc, Pass, PassError, Passes, Stage};
pub use prisma_source::{Diagnostics, EncodingError, Source, Span, decode_text};
