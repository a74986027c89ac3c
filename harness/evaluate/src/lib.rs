//! Measures Prisma's contracts against handwritten Solidity.
//!
//! ```text
//! study -> build -> plan -> measure, fuzz, count -> reports | gate
//! ```
//!
//! [`run`] is the `evaluate` command. Everything else that is visible serves this project's tests
//! and benchmarks, and may change in any release.

mod ablation;
#[doc(hidden)]
pub mod build;
mod cli;
mod command;
mod count;
mod error;
mod evaluation;
mod files;
mod fuzz;
mod gate;
mod lexer;
mod maps;
#[doc(hidden)]
pub mod measure;
mod output;
mod parallel;
#[doc(hidden)]
pub mod plan;
mod profile;
mod reports;
mod solc;
#[doc(hidden)]
pub mod study;
mod verdicts;
mod vyper;

use prisma_tools::{self as tools, console};

pub use command::run;
pub use error::Status;
#[doc(hidden)]
pub use {
    error::{Error, Result},
    profile::Profile,
    solc::{Artifact, Solc, Unit},
};
