//! The core of the transaction fuzzers in `prismac verify` and `evaluate --fuzz`: a dictionary,
//! random words that favour it, and the shrinking of sequences.
//!
//! This crate serves Prisma's own commands, and may change in any release.

mod dictionary;
mod random;
mod shrink;

pub use dictionary::Dictionary;
pub use random::Random;
pub use shrink::remove_runs;
