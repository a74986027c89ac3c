//! The Solidity baselines and their JavaScript clients, embedded as text so that an installed
//! `evaluate` needs no checkout.

/// Every contract and client as `(path, text)`, sorted by path. A path is relative to this crate's
/// folder, such as `escrow/Escrow.sol`.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
