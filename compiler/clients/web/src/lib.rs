//! What Prisma makes for browsers, TypeScript, Foundry and block explorers: text in, text out.
//!
//! `client/` holds the TypeScript that each generated module starts with. `page/` holds the page,
//! whose script is bundled from the same client.
//!
//! Each function takes a checked contract and a fork, and fails if that has no code for the fork.
//! They serve `prismac`, and may change in any release.

#![warn(missing_docs)]

mod calculators;
mod cells;
mod commitments;
mod description;
mod flow;
mod meanings;
mod page;
mod tools;
mod typescript;
mod units;

pub use page::page;
pub use tools::{artifact, standard_json};
pub use typescript::typescript;
