//! `PRISMA_Z3` names a native Z3 for these tests, in place of the pinned one.

mod attacker;
mod programs;

use prisma_compiler::{Contract, Source};
use prisma_prove::{Options, Report};
use std::time::Duration;

fn contract(text: &str) -> Contract {
    prisma_compiler::check(&Source::new("test.rs", text), &|_| None)
        .unwrap_or_else(|errors| panic!("{errors}"))
}

fn prove(contract: &Contract, only: Vec<String>, seconds: u64) -> Report {
    let mut options = Options::default();
    (options.only, options.timeout, options.threads) = (only, Duration::from_secs(seconds), 1);
    options.counts_steps = true;
    options.z3 = std::env::var_os("PRISMA_Z3").map(Into::into);
    prisma_prove::prove(contract, &options, &|_, _| {}).unwrap_or_else(|error| panic!("{error}"))
}
