//! Reads and checks the program that a command is given.

use crate::failure::{Failure, note};
use prisma_compiler::{
    Contract, Diagnostics, Source, check, check_dapp_or_library, check_for_proof, decode_text,
};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

/// Well above the compiler's own limit in any encoding. It keeps an endless file out of memory.
const MAX_BYTES: u64 = 8 << 20;

type Load<'a> = &'a (dyn Fn(&str) -> Option<Source> + Sync);

/// Prints the program's warnings, as the next two do.
pub fn contract(path: &Path) -> Result<Contract, Failure> {
    checked(path, check).inspect(warn)
}

/// See [`check_dapp_or_library`].
pub fn contract_or_library(path: &Path) -> Result<Option<Contract>, Failure> {
    checked(path, check_dapp_or_library).inspect(|it| it.iter().for_each(warn))
}

/// See [`check_for_proof`].
pub fn contract_for_proof(path: &Path) -> Result<(Contract, Diagnostics), Failure> {
    checked(path, check_for_proof).inspect(|(contract, _)| warn(contract))
}

fn checked<T>(
    path: &Path,
    check: fn(&Source, Load) -> Result<T, Diagnostics>,
) -> Result<T, Failure> {
    let unreadable = OnceLock::new();
    let load = |request: &str| {
        let other = prisma_cargo::locate(path, request).filter(|other| other.is_file())?;
        source(&other)
            .map_err(|failure| unreadable.set(failure))
            .ok()
    };
    let checked = check(&source(path)?, &load);
    // A file that could not be read explains the errors better than they do themselves.
    checked.map_err(|errors| unreadable.into_inner().unwrap_or(errors.into()))
}

fn warn(contract: &Contract) {
    if !contract.warnings().is_empty() {
        note(format!("{}\n", contract.warnings()));
    }
}

fn source(path: &Path) -> Result<Source, Failure> {
    Ok(Source::new(path.display().to_string(), text(path)?))
}

pub fn text(path: &Path) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
    if read.map_err(|cause| Failure::file("read", path, cause))? as u64 == MAX_BYTES {
        return Err(Failure::file(
            "read",
            path,
            "it is far larger than the limit on a source file",
        ));
    }
    decode_text(&bytes).map_err(|cause| Failure::file("read", path, cause))
}
