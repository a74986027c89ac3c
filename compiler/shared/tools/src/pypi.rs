//! Z3 and Vyper, which ship in packages on PyPI.
//!
//! Their lock files have the hash of each wheel, of every package that they need.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::cache::Cache;
use crate::install::Installer;
use crate::{Error, Result, filter};

const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

const Z3_LOCK: &str = include_str!("../locks/z3-solver.txt");
const VYPER_LOCK: &str = include_str!("../locks/vyper.txt");

/// The release in the lock file.
pub const VYPER_VERSION: &str = "0.4.3";

/// The path of the native Z3.
pub fn install_z3(cache: &Cache) -> Result<PathBuf> {
    let package = Z3_LOCK.split(' ').next().unwrap_or_default();
    let installer = Installer {
        registry: "PyPI",
        content: "bin",
        require: require_pip,
        fill: |folder, _| pip(folder, Z3_LOCK, &[]),
    };
    Ok(installer
        .install(cache, &[package])?
        .join(installer.content)
        .join("z3"))
}

/// The folder in which [`python`] finds Vyper.
pub fn install_vyper(cache: &Cache) -> Result<PathBuf> {
    let package = format!("vyper=={VYPER_VERSION}");
    let is_recent = ["-c", "import sys; sys.exit(sys.version_info < (3, 10))"];
    filter(Command::new(PYTHON).args(is_recent), "").map_err(|_| {
        Error(format!(
            "{package} needs Python 3.10 or later, as `{PYTHON}` on the PATH\n\
             help: install Python with pip, or name an artifact in place of the Vyper source"
        ))
    })?;
    let installer = Installer {
        registry: "PyPI",
        content: "packages",
        require: require_pip,
        // One package has no wheels for recent Pythons. Those for this one run under any.
        fill: |folder, _| {
            pip(
                &folder.join("packages"),
                VYPER_LOCK,
                &["--python-version=3.12"],
            )
        },
    };
    Ok(installer
        .install(cache, &[&package])?
        .join(installer.content))
}

/// Runs `script` with only the packages in `folder`, which it leaves as it is.
pub fn python(script: &str, folder: &Path) -> Command {
    let mut python = Command::new(PYTHON);
    python.args(["-E", "-S", "-B", "-c", script]);
    python.current_dir(folder);
    python
}

fn require_pip(what: &str) -> Result<()> {
    let version = filter(Command::new(PYTHON).args(["-m", "pip", "--version"]), "");
    version
        .map(drop)
        .map_err(|_| Error(format!("{what} needs Python with pip")))
}

fn pip(folder: &Path, lock: &str, options: &[&str]) -> io::Result<()> {
    let requirements = folder.join("requirements.txt");
    fs::create_dir_all(folder)?;
    fs::write(&requirements, lock)?;
    let mut pip = Command::new(PYTHON);
    // Only wheels are taken, so installing runs no code of a package.
    pip.args(["-m", "pip", "install", "--only-binary=:all:", "--no-deps"])
        .args(options)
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
