//! Pinned packages, installed into the cache on first use.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::cache::Cache;
use crate::console::say;
use crate::{Error, Result};

/// Written last, so it also marks an installation as complete.
const CHECKSUM_FILE: &str = "checksum";

pub(crate) struct Installer {
    pub registry: &'static str,
    /// The folder of an installation that holds the packages.
    pub content: &'static str,
    /// Whether the machine has what it takes to install these packages.
    pub require: fn(&str) -> Result<()>,
    /// Installs packages into an empty folder.
    pub fill: fn(&Path, &[&str]) -> io::Result<()>,
}

impl Installer {
    /// An installation that is incomplete or has changed since it was made is replaced.
    pub fn install(&self, cache: &Cache, packages: &[&str]) -> Result<PathBuf> {
        let (registry, name) = (self.registry, packages.join("+").replace('/', "+"));
        let folder = cache.root.join(registry).join(&name);
        if self.is_whole(&folder) {
            return Ok(folder);
        }
        let what = packages.join(", ");
        let cannot = |cause: io::Error| {
            Error(format!(
                "cannot install {what} into {}: {cause}\n\
                 help: the first run needs the {registry} registry and a writable cache folder \
                 (PRISMA_CACHE_DIR chooses another)",
                folder.display()
            ))
        };
        (self.require)(&what)?;
        let _lock = lock(&cache.root.join(registry), &name).map_err(cannot)?;
        if !self.is_whole(&folder) {
            say(format_args!(
                "Installing {what} from {registry} into {}",
                folder.display()
            ));
            self.replace(&folder, packages).map_err(cannot)?;
        }
        Ok(folder)
    }

    fn replace(&self, folder: &Path, packages: &[&str]) -> io::Result<()> {
        // An installer left behind by a killed run may still be writing, so each attempt has its
        // own folder.
        let fresh = tempfile::tempdir_in(folder.parent().unwrap_or(folder))?;
        (self.fill)(fresh.path(), packages)?;
        fs::write(
            fresh.path().join(CHECKSUM_FILE),
            self.checksum(fresh.path())?,
        )?;
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        fs::rename(fresh.path(), folder)
    }

    fn is_whole(&self, folder: &Path) -> bool {
        fs::read_to_string(folder.join(CHECKSUM_FILE))
            .is_ok_and(|stored| self.checksum(folder).is_ok_and(|actual| actual == stored))
    }

    fn checksum(&self, folder: &Path) -> io::Result<String> {
        let mut hasher = crc32fast::Hasher::new();
        hash_tree(&folder.join(self.content), &mut hasher)?;
        Ok(format!("{:08x}", hasher.finalize()))
    }
}

fn lock(parent: &Path, name: &str) -> io::Result<File> {
    fs::create_dir_all(parent)?;
    let file = File::create(parent.join(format!("{name}.lock")))?;
    file.lock()?;
    Ok(file)
}

fn hash_tree(folder: &Path, hasher: &mut crc32fast::Hasher) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        hasher.update(entry.file_name().as_encoded_bytes());
        if entry.file_type()?.is_dir() {
            hash_tree(&entry.path(), hasher)?;
        } else {
            hasher.update(&fs::read(entry.path())?);
        }
    }
    Ok(())
}
