//! Packages from npm.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::cache::Cache;
use crate::install::Installer;
use crate::{Result, filter, node};

/// The lock file of each package that Prisma itself chooses to run. It has the hash of the package
/// and of each dependency. Make one with
/// `npm install --package-lock-only --save-exact --omit-lockfile-registry-resolved name@version`.
const LOCKS: [(&str, &str); 3] = [
    ("solc@0.8.1", include_str!("../locks/solc@0.8.1.json")),
    ("solc@0.8.39", include_str!("../locks/solc@0.8.39.json")),
    (
        "z3-solver@5.2.0",
        include_str!("../locks/z3-solver@5.2.0.json"),
    ),
];

/// The lock file against which a download of `package` is checked. Without one, npm checks it
/// against the hash that the registry states.
pub fn lock_file(package: &str) -> Option<&'static str> {
    LOCKS.iter().find(|it| it.0 == package).map(|it| it.1)
}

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
    let mut npm = Command::new(node::program("npm"));
    let manifest = if let [package] = packages
        && let Some(lock) = lock_file(package)
        && let Some((name, version)) = package.rsplit_once('@')
    {
        fs::write(folder.join("package-lock.json"), lock)?;
        npm.arg("ci");
        format!(r#"{{ "dependencies": {{ "{name}": "{version}" }} }}"#)
    } else {
        npm.arg("install").args(packages);
        "{}".into()
    };
    fs::write(folder.join("package.json"), manifest)?;
    npm.args([
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--no-bin-links",
    ])
    .args(["--prefer-offline", "--loglevel=error", "--prefix"])
    .arg(folder);
    filter(&mut npm, "").map(drop)
}
