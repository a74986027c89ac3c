//! The macro finds the dApp modules of another crate through cargo.

use crate::support::rustc;
use std::fs;

const FILES: [(&str, &str); 7] = [
    ("prisma/Cargo.toml", "[package]\nname = 'prisma'\n[lib]\npath = 'lib.rs'"),
    ("prisma/lib.rs", ""),
    ("rules/Cargo.toml", "[package]\nname = 'house-rules'\n[dependencies]\nprisma.path = '../prisma'"),
    ("rules/src/lib.rs", "pub mod money;"),
    (
        "rules/src/money.rs",
        "#[prisma::dapp] pub mod fees {
            #[co] #[cl] pub struct Rate(u8);
            #[co] pub struct Fees { #[cross] rate: Rate, #[flatten] admin: prisma::contracts::Ownable }
        }",
    ),
    ("game/Cargo.toml", "[package]\nname = 'game'\n[dependencies]\nrules = { package = 'house-rules', path = '../rules' }"),
    (
        "game/src/main.rs",
        "#[prisma::dapp] mod game {
            use rules::money::fees::Fees;
            pub struct Game { #[flatten] fees: Fees }
        }
        fn main() {
            let _ = |game: game::Game| -> rules::money::fees::Rate { game.owner().unwrap(); game.fees.rate };
        }",
    ),
];

#[test]
fn a_dapp_flattens_a_component_of_a_crate_that_it_depends_on() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    for (path, text) in FILES {
        fs::create_dir_all(root.join(path).with_file_name("")).unwrap();
        fs::write(root.join(path), text).unwrap();
    }
    let mut library = rustc(&root.join("rules/src/lib.rs"), root);
    library.args(["--crate-type=lib", "--crate-name=house_rules"]);
    let mut program = rustc(&root.join("game/src/main.rs"), root);
    program.arg(format!(
        "--extern=rules={}",
        root.join("libhouse_rules.rmeta").display()
    ));
    for mut command in [library, program] {
        let output = command.output().unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
