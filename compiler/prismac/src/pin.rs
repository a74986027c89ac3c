//! `prismac pin`, and the reading of what it wrote.

use crate::build::replace;
use crate::failure::{Failure, note};
use crate::input;
use prisma_compiler::{Contract, Fork};
use prisma_pin::Pin;
use std::path::{Path, PathBuf};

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

/// The nearest folder with a `Cargo.toml`, or else the file's own.
fn crate_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    let root = file.ancestors().find(|it| it.join("Cargo.toml").is_file());
    root.or(file.parent()).unwrap_or(&file).into()
}

/// The program's pins in the given folder, or else in the one that it names, each with where it is
/// from.
pub fn recorded(
    file: &Path,
    given: Option<&Path>,
    contract: &Contract,
    own: &Pin,
) -> Result<Vec<(String, Pin)>, Failure> {
    let named = (contract.arguments()?.pins).map(|folder| crate_of(file).join(folder));
    let Some(folder) = given.or(named.as_deref()) else {
        return Ok(Vec::new());
    };
    let list = |entries: std::fs::ReadDir| entries.map(|entry| Ok(entry?.path())).collect();
    let mut paths: Vec<PathBuf> =
        (folder.read_dir().and_then(list)).map_err(|cause| Failure::file("read", folder, cause))?;
    paths.retain(|path| Pin::is_file_name(path));
    paths.sort();
    let mut pins = Vec::new();
    for path in paths {
        let pin = Pin::from_json(&input::text(&path)?);
        let pin = pin.map_err(|why| Failure::file("use", &path, why))?;
        match pin.fit(own) {
            _ if pin.name != contract.name() => {}
            Ok(_) => pins.push((format!("{} records it", path.display()), pin)),
            Err(why) => note(format!("{} is another program's: {why}", path.display())),
        }
    }
    Ok(pins)
}
