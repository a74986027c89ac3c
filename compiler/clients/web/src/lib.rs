//! What Prisma makes for browsers, TypeScript, Foundry and block explorers: text in, text out.
//!
//! `client/` holds the TypeScript that each generated module starts with. `page/` holds the page,
//! whose script is bundled from the same client. This crate serves `prismac` only.

#![doc(hidden)]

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
