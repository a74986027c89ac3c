//! Reads and checks the program that a command is given.

use crate::failure::{Failure, note};
use prisma_compiler::{Contract, Diagnostics, Source, check_for_proof, decode_text};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

/// Well above the compiler's own limit in any encoding. It keeps an endless file out of memory.
const MAX_BYTES: u64 = 8 << 20;

/// Prints the program's warnings.
pub fn contract(path: &Path) -> Result<Contract, Failure> {
    let (contract, denied) = contract_for_proof(path)?;
    denied.is_empty().then_some(contract).ok_or(denied.into())
}

/// See [`check_for_proof`].
pub fn contract_for_proof(path: &Path) -> Result<(Contract, Diagnostics), Failure> {
    let unreadable = OnceLock::new();
    let load = |relative: &str| {
        let other = Some(path.parent()?.join(relative)).filter(|other| other.is_file())?;
        source(&other)
            .map_err(|failure| unreadable.set(failure))
            .ok()
    };
    let checked = check_for_proof(&source(path)?, &load);
    // A file that could not be read explains the errors better than they do themselves.
    let (contract, denied) =
        checked.map_err(|errors| unreadable.into_inner().unwrap_or(errors.into()))?;
    if !contract.warnings().is_empty() {
        note(format!("{}\n", contract.warnings()));
    }
    Ok((contract, denied))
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
