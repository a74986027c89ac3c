//! Packages from npm.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::cache::Cache;
use crate::install::Installer;
use crate::{Result, filter, node};

/// The folder whose `node_modules` holds `packages`, each given as `name@version`.
pub fn install(cache: &Cache, packages: &[&str]) -> Result<PathBuf> {
    let installer = Installer {
        registry: "npm",
        content: "node_modules",
        require: |what| node::require("npm", what),
        fill,
    };
    installer.install(cache, packages)
}

fn fill(folder: &Path, packages: &[&str]) -> io::Result<()> {
    fs::write(folder.join("package.json"), "{}")?;
    let mut npm = Command::new(node::program("npm"));
    npm.args([
        "install",
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--no-bin-links",
    ])
    .args(["--prefer-offline", "--loglevel=error", "--prefix"])
    .arg(folder)
    .args(packages);
    filter(&mut npm, "").map(drop)
}
