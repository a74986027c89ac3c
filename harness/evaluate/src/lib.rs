//! Measures Prisma's contracts against handwritten Solidity.
//!
//! ```text
//! study -> build -> plan -> measure, fuzz, count -> reports | gate
//! ```
//!
//! [`run`] is the `evaluate` command. Its first stages can also be called one by one:
//!
//! ```no_run
//! use prisma_evaluate::{Checked, Profile, Solc, Study, compile, measure};
//!
//! let profile = Profile::named("current")?;
//! let studies = [Checked::new(Study::built_in("escrow")?, &[])?];
//! let variants = compile(&studies, profile.fork, &Solc::new(&profile)?).remove(0)?;
//! for variant in measure(&studies[0].study, &variants, profile.fork)? {
//!     println!("{} deploys for {} gas", variant.name, variant.transactions[0].gas);
//! }
//! # Ok::<(), prisma_evaluate::Error>(())
//! ```
//!
//! [`plan()`] gives the transactions that [`measure()`] sends, for replaying them elsewhere, and a
//! [`MeteredChain`] measures any others. Only the command is stable from release to release.

#![warn(missing_docs)]

mod ablation;
mod build;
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
mod measure;
mod output;
mod parallel;
mod plan;
mod profile;
mod reports;
mod solc;
mod study;
mod verdicts;
mod vyper;

use prisma_tools::{self as tools, console};

pub use build::{Checked, VARIANTS, Variant, compile};
pub use command::run;
pub use error::{Error, Result, Status};
pub use files::{Place, Source};
pub use measure::{Ending, FUNDS, GAS_LIMIT, Message, MeteredChain, Receipt, measure};
pub use plan::{Expected, Planned, Request, Script, plan};
pub use profile::Profile;
pub use solc::{Artifact, Solc, Unit};
pub use study::{MAX_STEPS, Study};
