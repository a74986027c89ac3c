//! The native Z3, which ships in a package on PyPI.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::cache::Cache;
use crate::install::Installer;
use crate::{Error, Result, filter};

const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

/// Z3, with the hash of its wheel for each platform, as `pip hash` gives it.
const REQUIREMENTS: &str = include_str!("../locks/z3-solver.txt");

/// The path of the native Z3.
pub fn install_z3(cache: &Cache) -> Result<PathBuf> {
    let package = REQUIREMENTS.split(' ').next().unwrap_or_default();
    let installer = Installer {
        registry: "PyPI",
        content: "bin",
        require,
        fill,
    };
    Ok(installer
        .install(cache, &[package])?
        .join(installer.content)
        .join("z3"))
}

fn require(what: &str) -> Result<()> {
    let version = filter(Command::new(PYTHON).args(["-m", "pip", "--version"]), "");
    version
        .map(drop)
        .map_err(|_| Error(format!("{what} needs Python with pip")))
}

fn fill(folder: &Path, _: &[&str]) -> io::Result<()> {
    let requirements = folder.join("requirements.txt");
    fs::write(&requirements, REQUIREMENTS)?;
    let mut pip = Command::new(PYTHON);
    // Only a wheel is taken, so no code of the package runs.
    pip.args(["-m", "pip", "install", "--only-binary=:all:", "--no-deps"])
        .args([
            "--quiet",
            "--disable-pip-version-check",
            "--retries=1",
            "--target",
        ])
        .arg(folder)
        .args(["--require-hashes", "--requirement"])
        .arg(requirements);
    filter(&mut pip, "").map(drop)
}
