//! `prismac pin`.

use crate::build::replace;
use crate::failure::{Failure, note};
use crate::input;
use prisma_compiler::Fork;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file with a #[prisma::dapp] module
    file: PathBuf,
    /// The folder of pins. Those that it has are kept
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The hard fork to compile for [default: that of #[prisma::dapp]]
    #[arg(long, value_name = "NAME")]
    fork: Option<Fork>,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let contract = input::contract(&options.file)?;
    let pin = contract.pin(options.fork.unwrap_or(contract.arguments()?.fork))?;
    let path = options.out.join(pin.file_name());
    replace(&options.out, &path, &pin.to_json())
        .map_err(|cause| Failure::file("write", &path, cause))?;
    note(format!("wrote {}", path.display()));
    Ok(())
}
