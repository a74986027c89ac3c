use std::path::{Path, PathBuf};
use std::process::Command;

/// It gets the libraries that cargo built for this test, which saves building them again.
pub fn rustc(program: &Path, output: &Path) -> Command {
    let libraries = std::env::current_exe().unwrap().with_file_name("");
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--emit=metadata", "--error-format=short"]);
    rustc.arg(program).arg("--out-dir").arg(output);
    rustc.arg(format!("-Ldependency={}", libraries.display()));
    let builds = files(&libraries, "libprisma-", ".rlib");
    let newest = builds.max_by_key(|it| it.metadata().unwrap().modified().unwrap());
    rustc.arg(format!("--extern=prisma={}", newest.unwrap().display()));
    rustc
}

pub fn files(folder: &Path, prefix: &str, suffix: &str) -> impl Iterator<Item = PathBuf> {
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    paths.filter(move |path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with(prefix) && name.ends_with(suffix)
    })
}
