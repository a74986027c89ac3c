//! The middle of the compiler: from a checked program that awaits to an optimised state machine.
//!
//! Start with [`protocol::lower`]. The back ends also draw on the other modules, each of which uses
//! only those before it:
//!
//! ```text
//! analysis -> rewrite -> optimise -> protocol
//! ```

pub mod analysis;
pub mod optimise;
pub mod protocol;
pub mod rewrite;
