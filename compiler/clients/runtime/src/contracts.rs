//! Components and helpers for contract code, written in Prisma: see the manual's `contracts.md`.
//!
//! Clients find the events, the errors and the `#[co] #[cl]` functions here.

prisma_macro::contracts!();
