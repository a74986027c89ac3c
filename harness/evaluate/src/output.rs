//! Writing files so that a fault leaves the earlier ones whole.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// A folder that no other run writes to meanwhile.
pub struct Folder {
    path: PathBuf,
    _lock: Option<File>,
}

impl Folder {
    /// Creates the folder if need be, and waits for any other run that is writing to it.
    pub fn lock(path: &Path) -> Result<Self> {
        let openable = if path.as_os_str().is_empty() {
            Path::new(".")
        } else {
            path
        };
        fs::create_dir_all(openable).map_err(|cause| cannot_write(path, &cause))?;
        // Locking the folder itself leaves no file behind. Not every platform can.
        let lock = File::open(openable)
            .ok()
            .filter(|folder| folder.lock().is_ok());
        Ok(Self {
            path: path.into(),
            _lock: lock,
        })
    }

    /// Writes every file beside its destination, and renames them only once all are on the disk.
    pub fn write<'a>(&self, files: impl Iterator<Item = (&'a Path, &'a [u8])>) -> Result<()> {
        let mut staged = Vec::new();
        for (name, bytes) in files {
            let path = self.path.join(name);
            staged.push(Staged::new(&path, bytes).map_err(|cause| cannot_write(&path, &cause))?);
        }
        staged.iter().try_for_each(|file| {
            fs::rename(&file.draft, &file.path).map_err(|cause| cannot_write(&file.path, &cause))
        })
    }
}

/// A draft is removed unless it was renamed. One that a killed run left is reused by the next.
struct Staged {
    draft: PathBuf,
    path: PathBuf,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it exists, and is not a regular file"));
        }
        fs::create_dir_all(path.with_file_name(""))?;
        let mut name = OsString::from(".");
        name.extend([
            path.file_name().unwrap_or_default(),
            ".evaluate-draft".as_ref(),
        ]);
        let staged = Self {
            draft: path.with_file_name(name),
            path: path.into(),
        };
        let _ = fs::remove_file(&staged.draft);
        let mut file = File::create_new(&staged.draft)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        Ok(staged)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.draft);
    }
}

pub fn cannot_write(path: &Path, cause: &io::Error) -> Error {
    Error::unusable(format!("cannot write {}: {cause}", path.display()))
}
