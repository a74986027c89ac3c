//! Each program in `tests/ui` is refused by rustc, with the errors in its snapshot.

use std::path::{Path, PathBuf};
use std::process::Command;

#[test]
fn mistakes_are_rustc_errors_at_the_users_line() {
    // rustc gets the libraries that cargo built for this test, which saves building them again.
    let libraries = std::env::current_exe().unwrap().with_file_name("");
    let output = tempfile::tempdir().unwrap();
    for program in files(Path::new("tests/ui"), "", ".rs") {
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.args(["--edition=2024", "--emit=metadata", "--error-format=short"]);
        rustc.arg(&program).arg("--out-dir").arg(output.path());
        rustc.arg(format!("-Ldependency={}", libraries.display()));
        let builds = files(&libraries, "libprisma-", ".rlib");
        let newest = builds.max_by_key(|it| it.metadata().unwrap().modified().unwrap());
        rustc.arg(format!("--extern=prisma={}", newest.unwrap().display()));
        let refusal = rustc.output().unwrap();
        assert!(!refusal.status.success(), "{program:?} compiles");
        let name = program.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({ snapshot_path => "../ui", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, String::from_utf8_lossy(&refusal.stderr));
        });
    }
}

fn files(folder: &Path, prefix: &str, suffix: &str) -> impl Iterator<Item = PathBuf> {
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    paths.filter(move |path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with(prefix) && name.ends_with(suffix)
    })
}
