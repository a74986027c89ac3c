//! A small working study to start from.

use std::path::Path;

use super::{MANIFEST, Place};
use crate::output::Folder;
use crate::{Error, Result};

/// Writes the study into `folder`, unless that would replace a file. It gets the folder's name.
pub fn write(folder: &Path) -> Result<()> {
    let absolute = Place::Disk(folder.into()).absolute();
    let name = absolute
        .file_name()
        .map_or("study".into(), |name| name.to_string_lossy());
    let name = toml::Value::from(name.replace(char::is_control, " "));
    let manifest = format!(
        "name = {name}\n{}",
        include_str!("../../starter/study-without-name.toml")
    );
    let files = [
        (MANIFEST, manifest.as_str()),
        ("deposit.rs", include_str!("../../starter/deposit.rs")),
        ("Deposit.sol", include_str!("../../starter/Deposit.sol")),
    ];
    let locked = Folder::lock(folder)?;
    let mut paths = files.iter().map(|(name, _)| folder.join(name));
    if let Some(taken) = paths.find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::unusable(format!(
            "{} exists: choose another folder",
            taken.display()
        )));
    }
    locked.write(
        files
            .iter()
            .map(|(name, text)| (Path::new(name), text.as_bytes())),
    )
}
