//! `prismac page`.

use crate::build::replace;
use crate::failure::{Failure, note};
use crate::{input, pin};
use prisma_compiler::Fork;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file with a #[prisma::dapp] module
    file: PathBuf,
    /// The folder for the page's files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The hard fork to compile for [default: that of #[prisma::dapp]]
    #[arg(long, value_name = "NAME")]
    fork: Option<Fork>,
    /// Also attach to the contracts that the pins in this folder describe [default: that of
    /// #[prisma::dapp]]
    #[arg(long, value_name = "DIR")]
    pins: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let contract = input::contract(&options.file)?;
    let fork = options.fork.unwrap_or(contract.arguments()?.fork);
    let own = contract.pin(fork)?;
    let pins = pin::recorded(&options.file, options.pins.as_deref(), &contract, &own)?;
    let pins: Vec<_> = pins.into_iter().map(|(_, pin)| pin).collect();
    for (name, text) in prisma_web::page(&contract, fork, &pins)? {
        let path = options.out.join(name);
        replace(&options.out, &path, &text)
            .map_err(|cause| Failure::file("write", &path, cause))?;
        note(format!("wrote {}", path.display()));
    }
    Ok(())
}
