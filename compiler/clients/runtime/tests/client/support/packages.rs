//! The packages of `package.json`, for the Rust tests that need them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// It installs them first if this clone has none, so that `cargo test` needs no set-up.
pub fn node_modules() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
        let root = folders.find(|it| it.join("package-lock.json").exists());
        let root = root.expect("the tests run in a clone");
        // npm writes this file last.
        if !root.join("node_modules/.package-lock.json").exists() {
            let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
            let output = Command::new(npm).arg("ci").current_dir(root).output();
            let output = output.expect("npm is on the path");
            assert!(output.status.success(), "{output:?}");
        }
        root.join("node_modules")
    });
    &FOLDER
}

/// The native `anvil` or `forge`: npm's wrapper would leave it running when it is killed.
pub fn foundry(tool: &str) -> Command {
    let packages = node_modules().join("@foundry-rs").read_dir();
    let mut packages = packages.expect("run `npm ci`").flatten();
    let prefix = format!("{tool}-");
    let native = packages.find(|it| it.file_name().to_string_lossy().starts_with(&prefix));
    Command::new(native.expect("run `npm ci`").path().join("bin").join(tool))
}
