//! `prismac verify`.

use crate::failure::{Failure, note, print};
use crate::input;
use prisma_compiler::Fork;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

/// How often a long run shows its progress.
const SECONDS_BETWEEN_NOTES: u64 = 3;

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file with a #[prisma::dapp] module
    file: PathBuf,
    /// Chooses the random messages; the same seed gives the same report
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// About how many transactions to compare
    #[arg(long, value_name = "N", default_value_t = prisma_verify::Options::default().transactions as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(10..))]
    transactions: u32,
    /// The version of the EVM, from istanbul to amsterdam
    #[arg(long, value_name = "NAME", default_value_t)]
    fork: Fork,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let contract = input::contract(&options.file)?;
    let mut settings = prisma_verify::Options::default();
    settings.seed = options.seed;
    settings.transactions = options.transactions as usize;
    settings.fork = options.fork;
    let (started, notes) = (Instant::now(), AtomicU64::new(0));
    let progress = |compared: usize| {
        let due = started.elapsed().as_secs() / SECONDS_BETWEEN_NOTES;
        if notes.swap(due, Ordering::Relaxed) < due {
            note(format!("compared {compared} transactions so far"));
        }
    };
    let report = prisma_verify::verify_with_progress(&contract, &settings, &progress)?;
    print(&report.to_string())?;
    if report.passed() {
        return Ok(());
    }
    Err(Failure::Check(format!(
        "error: {} did not pass",
        options.file.display()
    )))
}
