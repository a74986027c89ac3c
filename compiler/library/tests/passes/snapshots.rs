//! Each folder of `fixtures` is named after a pass, and holds programs with what it makes of them.

use crate::check;
use prisma_compiler::{Contract, Fork, Pass, Stage};

#[test]
fn each_protocol_pass_gives_its_snapshots() {
    for pass in Pass::ALL.iter().filter(|it| it.stage() == Stage::Protocol) {
        compare(pass.name(), |contract| contract.listing(pass.name()));
    }
}

#[test]
fn solidity_gives_its_snapshots() {
    compare("solidity", |contract| {
        contract.solidity(Fork::Osaka).unwrap()
    });
    compare("solidity-0.8.0", |contract| {
        contract.solidity(Fork::Istanbul).unwrap()
    });
}

fn compare(folder: &str, emit: impl Fn(&Contract) -> String) {
    let folder = format!(
        "{}/tests/passes/fixtures/{folder}",
        env!("CARGO_MANIFEST_DIR")
    );
    let paths = std::fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|end| end == "rs"))
        .collect();
    assert!(!programs.is_empty(), "{folder} has no program");
    for path in programs {
        let output = emit(&check(&std::fs::read_to_string(&path).unwrap()));
        insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), output);
        });
    }
}
