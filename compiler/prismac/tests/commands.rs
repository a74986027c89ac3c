//! `prismac`'s commands, as a user runs them.

use std::fs;
use std::process::Command;
use tempfile::TempDir;

const GAME: &str = "// Größe: one step.
#[prisma::dapp]
mod game {
    pub struct Game { #[cross] score: u8 }
    #[co] impl Game {
        fn init(&mut self) { self.score = await_cl(\"play\", |_| true, || ask(\"?\")); }
    }
}
";

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::Builder::new()
        .prefix("mon jeu é")
        .tempdir()
        .unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn prismac(folder: &TempDir, arguments: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_prismac"));
    let output = command
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome {
        status: output.status.code().unwrap(),
        stdout,
        stderr,
    }
}

#[test]
fn build_prints_each_artifact_and_pass() {
    let folder = folder_with(&[("game.rs", GAME.as_bytes())]);
    for (arguments, expected) in [
        ("check game.rs", "`Game` has no errors"),
        ("build game.rs", "contract Game {"),
        ("build game.rs --emit abi", "\"name\": \"play\""),
        ("build game.rs --emit bytecode --fork istanbul", "0x"),
        ("build game.rs --emit assembly", "SSTORE"),
        ("build game.rs --emit mermaid", "phase1 --> [*]: play"),
        ("build game.rs --emit normal-form", "select {"),
        ("build game.rs --emit guard", "\"phase\""),
        ("build game.rs --emit split", "#[entry \"play\""),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("--help", "Examples:"),
    ] {
        let outcome = prismac(&folder, arguments);
        assert_eq!(
            (outcome.status, outcome.stderr.as_str()),
            (0, ""),
            "{arguments}"
        );
        assert!(
            outcome.stdout.contains(expected),
            "{arguments}:\n{}",
            outcome.stdout
        );
    }
}

#[test]
fn build_writes_what_it_would_print_and_an_error_keeps_it() {
    let wrong = GAME.replace("self.score", "self.scroe");
    let folder = folder_with(&[("game.rs", GAME.as_bytes()), ("wrong.rs", wrong.as_bytes())]);
    assert_eq!(prismac(&folder, "build game.rs --out a/b").status, 0);
    assert_eq!(prismac(&folder, "build wrong.rs --out a/b").status, 1);
    for (emit, file) in [
        ("solidity", "Game.sol"),
        ("abi", "Game.abi.json"),
        ("bytecode", "Game.bin"),
    ] {
        let written = fs::read_to_string(folder.path().join("a/b").join(file)).unwrap();
        assert_eq!(
            written,
            prismac(&folder, &format!("build game.rs --emit {emit}")).stdout
        );
    }
    assert_eq!(fs::read_dir(folder.path().join("a/b")).unwrap().count(), 3);
}

#[test]
fn a_file_from_windows_gives_the_same_contract() {
    let windows = format!(
        "\u{feff}{}",
        GAME.replace('\n', "\r\n").replace("    ", "\t")
    );
    let windows: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder_with(&[("game.rs", GAME.as_bytes()), ("windows.rs", &windows)]);
    let [clean, saved] = ["game", "windows"].map(|name| {
        prismac(
            &folder,
            &format!("build {name}.rs --emit solidity,bytecode"),
        )
    });
    assert_eq!((saved.status, saved.stdout), (0, clean.stdout));
}

#[test]
fn a_warning_does_not_fail_the_check() {
    let keeps_ether = GAME.replace("await_cl", "await_paid");
    let outcome = prismac(
        &folder_with(&[("game.rs", keeps_ether.as_bytes())]),
        "check game.rs",
    );
    assert_eq!(outcome.status, 0);
    assert!(
        outcome.stderr.starts_with("warning: "),
        "{}",
        outcome.stderr
    );
}

#[test]
fn each_failure_has_its_status_and_names_its_cause() {
    let wrong = GAME.replace("self.score", "self.scroe");
    let imports = format!(
        "mod latin;{}",
        GAME.replace("self.score =", "self.score = latin::ONE +")
    );
    let folder = folder_with(&[
        ("game.rs", GAME.as_bytes()),
        ("wrong.rs", wrong.as_bytes()),
        ("empty.rs", b""),
        ("latin.rs", b"\n// Gr\xf6\xdfe"),
        ("imports.rs", imports.as_bytes()),
    ]);
    for (arguments, status, cause) in [
        ("check wrong.rs", 1, "--> wrong.rs:6:35"),
        ("check empty.rs", 1, "no `#[prisma::dapp]` module"),
        ("check missing.rs", 2, "cannot read missing.rs"),
        ("check .", 2, "cannot read ."),
        (
            "check latin.rs",
            2,
            "latin.rs: line 2: byte 0xf6 is not UTF-8",
        ),
        (
            "check imports.rs",
            2,
            "latin.rs: line 2: byte 0xf6 is not UTF-8",
        ),
        (
            "build game.rs --emit solidty",
            2,
            "a similar value exists: 'solidity'",
        ),
        (
            "build game.rs --fork frontier",
            2,
            "unknown fork `frontier`",
        ),
        ("build game.rs --out game.rs", 2, "cannot write game.rs"),
        ("build", 2, "<FILE>"),
    ] {
        let outcome = prismac(&folder, arguments);
        assert_eq!(
            (outcome.status, outcome.stdout.as_str()),
            (status, ""),
            "{arguments}"
        );
        assert!(
            outcome.stderr.contains(cause),
            "{arguments}:\n{}",
            outcome.stderr
        );
    }
}

#[test]
fn verify_reports_what_it_reached_and_repeats_itself_for_a_seed() {
    let folder = folder_with(&[("game.rs", GAME.as_bytes())]);
    let verify = |seed| {
        prismac(
            &folder,
            &format!("verify game.rs --transactions 200 --seed {seed}"),
        )
    };
    let outcome = verify(7);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""));
    assert!(
        outcome.stdout.contains("reached      step `play`, line 6"),
        "{}",
        outcome.stdout
    );
    assert!(outcome.stdout.contains("This is testing, not proof."));
    assert_eq!(verify(7).stdout, outcome.stdout);
    assert_eq!(prismac(&folder, "verify game.rs --seed many").status, 2);
}

#[test]
fn verify_fails_if_it_could_test_nothing() {
    let game = GAME.replace("self.score =", "require(now() < 5); self.score =");
    let outcome = prismac(
        &folder_with(&[("game.rs", game.as_bytes())]),
        "verify game.rs --transactions 30",
    );
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.stdout.contains("Nothing was tested"),
        "{}",
        outcome.stdout
    );
}
