//! The transaction fuzzer of `prismac verify` and `evaluate --fuzz`.
//!
//! It makes and mutates [`Values`] of any ABI type, runs a [`Search`] from a corpus of states, and
//! [shrinks](shrink) what it finds. A user brings its own moves, as a [`Subject`], and says which of
//! them show a fault, as an [`Oracle`].
//!
//! This crate serves Prisma's own commands, and may change in any release.

mod dictionary;
mod mutate;
mod random;
mod search;
mod shrink;
mod signature;
mod values;

pub use dictionary::Dictionary;
pub use random::Random;
pub use search::{Progress, Search, Subject};
pub use shrink::{Move, Oracle, shrink};
pub use signature::{GENERATOR, sign};
pub use values::{LONGEST_ARRAY, LONGEST_BYTES, Values, least_words, signed, visit, words};
