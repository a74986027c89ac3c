//! Tests of `evaluate`, in one binary to save link time. They need Node.

mod ablation;
mod anvil;
mod anybodys;
mod backtraces;
mod behaviour;
mod built_in;
mod by_line;
mod cases;
mod channels;
mod command_line;
mod contracts;
mod counting;
mod examples;
mod fairness;
#[cfg(unix)]
mod faults;
mod files;
mod forge;
mod fuzz;
mod gas;
mod gate;
mod generated;
mod imports;
mod mistakes;
mod orders;
#[path = "../../../../compiler/clients/runtime/tests/client/support/packages.rs"]
mod packages;
mod project;
mod proofs;
mod reviewers;
mod rollup;
mod standard;
mod steps;
mod through_solc;
mod under_attack;
mod vyper;
