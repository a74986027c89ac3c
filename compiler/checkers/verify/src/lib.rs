//! Prisma's reference interpreter, and its comparison with compiled contracts.
//!
//! The paper proves that a compiled program under attack has the same traces as its source under
//! attack. [`verify`] tests that for one contract, on real bytecode.
//!
//! ```text
//! generate -> source text -> Target -> explore -> transactions -> compare -> interpreter | chain
//! ```
//!
//! What is hidden from this documentation serves Prisma's own tests, and may change in any release.

mod campaign;
mod chain;
mod compare;
mod describe;
mod explore;
mod fixture;
mod generate;
mod interface;
mod interpreter;
mod report;
mod transaction;

pub use report::{Options, Report, verify, verify_with_progress};

#[doc(hidden)]
pub use {
    campaign::{Campaign, generated, seeds},
    compare::{Disagreement, PARTIES, Target},
    explore::{Coverage, Depth, Explorer, shrink},
    fixture::{FIXTURES, Fixture, play},
    transaction::{Answer, Recipient, Transaction},
};
