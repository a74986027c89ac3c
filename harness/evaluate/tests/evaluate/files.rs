//! The same study gives the same bytes, however and wherever its files are saved.

use std::fs;

use crate::project::{EVALUATE, Project, QUICK, Run};

const FILES: [&str; 3] = ["s/study.toml", "s/deposit.rs", "s/Deposit.sol"];

#[test]
fn encodings_and_line_endings_change_nothing() {
    let project = Project::new();
    project
        .edit(FILES[0], "# paths", "# Grüße: paths")
        .edit(FILES[2], "/// A", "/// 日本語 A");
    project.run(&format!("{QUICK} --out clean")).ends(0, &[]);
    let texts = FILES.map(|name| format!("\u{feff}{}", project.read(name).replace('\n', "\r\n")));
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        for (name, text) in FILES.iter().zip(&texts) {
            project.write(name, encode(text));
        }
        project
            .run(&format!("{QUICK} --out clean --check-reports"))
            .ends(0, &["are current"]);
    }
}

#[test]
fn a_legacy_code_page_is_named_as_the_cause() {
    for name in FILES {
        let project = Project::new();
        project.write(
            name,
            [b"\n\xe9".as_slice(), project.read(name).as_bytes()].concat(),
        );
        project.run(QUICK).ends(2, &[name, "line 2", "encoding"]);
    }
}

#[test]
fn imports_work_and_neither_folder_nor_locale_matters() {
    let project = Project::new();
    project
        .write(
            "shared/Base.sol",
            "import \"money/Money.sol\";\nabstract contract Base {}\n",
        )
        .write(
            "node_modules/money/Money.sol",
            "import \"./parts/Cent.sol\";",
        )
        .write("node_modules/money/parts/Cent.sol", "library Cent {}")
        .edit(
            FILES[2],
            "contract Deposit",
            "import \"../shared/Base.sol\";\ncontract Deposit is Base",
        );
    project.run(&format!("{QUICK} --out here")).ends(0, &[]);

    let moved = project.path("é and spaces");
    fs::create_dir(&moved).unwrap();
    for folder in ["s", "shared"] {
        fs::rename(project.path(folder), moved.join(folder)).unwrap();
    }
    fs::write(moved.join("s/rustfmt.toml"), "max_width = 30").unwrap();
    let mut elsewhere = project.command(
        EVALUATE,
        &QUICK.replace("--study s", "--study . --out ../../there"),
    );
    elsewhere
        .current_dir(moved.join("s"))
        .env("LC_ALL", "de_DE.UTF-8")
        .env("TZ", "Asia/Tokyo");
    // Nothing is compiled again, so solc was asked the very same question.
    assert!(!Run::of(&mut elsewhere).ends(0, &[]).said.contains("to do"));
    assert!(project.tree("here") == project.tree("there"));
}

#[test]
fn a_solidity_library_is_linked_to_its_helper() {
    let project = Project::new();
    let library = "library Less { function less(uint a, uint b) external pure returns (uint) { return a - b; } }";
    project
        .write("s/Less.sol", library)
        .edit(
            FILES[2],
            "contract Deposit",
            "import \"./Less.sol\";\ncontract Deposit",
        )
        .edit(FILES[2], "amount - damages", "Less.less(amount, damages)");
    project
        .run(QUICK)
        .ends(2, &["the library `Less`", "[helpers]"]);
    project
        .configure("[helpers]\nless = \"Less.sol\"")
        .run(QUICK)
        .ends(0, &[]);
}
