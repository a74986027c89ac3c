//! A small working study to start from.

use std::path::Path;

use crate::output::Folder;
use crate::{Error, Result};

const FILES: [(&str, &str); 3] = [
    ("study.toml", include_str!("../../starter/study.toml")),
    ("deposit.rs", include_str!("../../starter/deposit.rs")),
    ("Deposit.sol", include_str!("../../starter/Deposit.sol")),
];

/// Writes the study into `folder`, unless that would replace a file.
pub fn write(folder: &Path) -> Result<()> {
    let locked = Folder::lock(folder)?;
    let mut paths = FILES.iter().map(|(name, _)| folder.join(name));
    if let Some(taken) = paths.find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::unusable(format!(
            "{} exists: choose another folder",
            taken.display()
        )));
    }
    locked.write(
        FILES
            .iter()
            .map(|(name, text)| (Path::new(name), text.as_bytes())),
    )
}
