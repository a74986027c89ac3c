//! Each program in `tests/ui` is refused by rustc, with the errors in its snapshot.

use crate::support::{files, rustc};
use std::path::Path;

#[test]
fn mistakes_are_rustc_errors_at_the_users_line() {
    let output = tempfile::tempdir().unwrap();
    for program in files(Path::new("tests/ui"), "", ".rs") {
        let refusal = rustc(&program, output.path()).output().unwrap();
        assert!(!refusal.status.success(), "{program:?} compiles");
        let name = program.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({ snapshot_path => "../ui", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, String::from_utf8_lossy(&refusal.stderr));
        });
    }
}
