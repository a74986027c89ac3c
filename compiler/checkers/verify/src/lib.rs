//! Prisma's reference interpreter, and its comparison with compiled contracts.
//!
//! The paper proves that a compiled program under attack has the same traces as its source under
//! attack. [`verify`] tests that for one contract, on real bytecode.
//!
//! ```text
//! generate -> source text -> Target -> explore -> transactions -> compare -> interpreter | chain
//! ```
//!
//! To test a back end, pair a contract with the code that it gave as a [`Target`], and
//! [attack](Target::attack) that. The contracts can be the [`FIXTURES`], which state their results,
//! or the [`generated`] programs of a [`Campaign`]. These may change in any release.

#![warn(missing_docs)]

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

pub use campaign::{Campaign, generated, seeds};
pub use compare::{PARTIES, Target};
pub use explore::Coverage;
pub use fixture::{FIXTURES, Fixture, play};
pub use report::{Options, Report, verify, verify_with_progress};
pub use transaction::{Answer, Callback, Message, Recipient, Transaction};
