//! Pinned npm packages, installed into the cache on first use.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::cache::Cache;
use crate::console::say;
use crate::{Error, Result};
use crate::{filter, node};

/// Written last, so it also marks an installation as complete.
const CHECKSUM_FILE: &str = "checksum";

/// The folder whose `node_modules` holds `packages`, each given as `name@version`.
///
/// An installation that is incomplete or has changed since it was made is replaced.
pub fn install(cache: &Cache, packages: &[&str]) -> Result<PathBuf> {
    let name = packages.join("+").replace('/', "+");
    let folder = cache.root.join("npm").join(&name);
    if is_whole(&folder) {
        return Ok(folder);
    }
    let what = packages.join(", ");
    let cannot = |cause: io::Error| {
        Error(format!(
            "cannot install {what} into {}: {cause}\n\
             help: the first run needs the npm registry and a writable cache folder \
             (PRISMA_CACHE_DIR chooses another)",
            folder.display()
        ))
    };
    node::require("npm", &what)?;
    let _lock = lock(&cache.root.join("npm"), &name).map_err(cannot)?;
    if !is_whole(&folder) {
        say(format_args!(
            "Installing {what} from npm into {}",
            folder.display()
        ));
        replace(&folder, packages).map_err(cannot)?;
    }
    Ok(folder)
}

fn lock(parent: &Path, name: &str) -> io::Result<File> {
    fs::create_dir_all(parent)?;
    let file = File::create(parent.join(format!("{name}.lock")))?;
    file.lock()?;
    Ok(file)
}

fn replace(folder: &Path, packages: &[&str]) -> io::Result<()> {
    // An npm left behind by a killed run may still be writing, so each attempt has its own folder.
    let fresh = tempfile::tempdir_in(folder.parent().unwrap_or(folder))?;
    fs::write(fresh.path().join("package.json"), "{}")?;
    let mut npm = Command::new(node::program("npm"));
    npm.args([
        "install",
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--no-bin-links",
    ])
    .args(["--prefer-offline", "--loglevel=error", "--prefix"])
    .arg(fresh.path())
    .args(packages);
    filter(&mut npm, "")?;
    fs::write(fresh.path().join(CHECKSUM_FILE), checksum(fresh.path())?)?;
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::rename(fresh.path(), folder)
}

fn is_whole(folder: &Path) -> bool {
    fs::read_to_string(folder.join(CHECKSUM_FILE))
        .is_ok_and(|stored| checksum(folder).is_ok_and(|actual| actual == stored))
}

fn checksum(folder: &Path) -> io::Result<String> {
    let mut hasher = crc32fast::Hasher::new();
    hash_tree(&folder.join("node_modules"), &mut hasher)?;
    Ok(format!("{:08x}", hasher.finalize()))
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
