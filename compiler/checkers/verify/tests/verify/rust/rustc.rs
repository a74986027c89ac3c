//! Runs programs as plain Rust, many in one build.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

/// Stands in for the crate `prisma`. Its 256-bit types have 128 bits.
const PRELUDE: &str = "
    extern crate self as prisma;
    pub mod prelude {
        pub type U256 = u128;
        pub type I256 = i128;
        pub fn chain_id() -> U256 { 31337 }
        pub fn require(condition: bool, why: &str) { assert!(condition, \"{why}\") }
        pub fn revert(why: &str) -> ! { panic!(\"{why}\") }
    }
    fn show<T: ToString>(position: usize, answer: fn() -> T) {
        let answer = std::panic::catch_unwind(answer).map(|it| it.to_string());
        println!(\"{position} {}\", answer.unwrap_or(\"panics\".into()));
    }
";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Gives(String),
    Panics,
    /// With rustc's first error.
    Invalid(String),
}

/// What `answer()` in each program's module `app` does, with overflow checks.
pub fn run(programs: &[&str]) -> Vec<Verdict> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (position, program) in programs.iter().enumerate() {
        let path = folder.join(format!("program{position}.rs"));
        std::fs::write(path, plain(program, position)).unwrap();
    }
    let mut verdicts = BTreeMap::new();
    // Each round leaves out the programs that the one before refused.
    while let Err(errors) = build(folder, programs, &verdicts) {
        let before = verdicts.len();
        for line in errors.lines().filter(|line| line.contains(": error")) {
            let position = line
                .strip_prefix("program")
                .and_then(|it| it.split_once(".rs"));
            if let Some(Ok(position)) = position.map(|(digits, _)| digits.parse()) {
                (verdicts.entry(position)).or_insert(Verdict::Invalid(line.to_owned()));
            }
        }
        assert!(verdicts.len() > before, "{errors}");
    }
    let output = Command::new(folder.join("main")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        let (position, answer) = line.split_once(' ').unwrap();
        let verdict = match answer {
            "panics" => Verdict::Panics,
            _ => Verdict::Gives(answer.to_owned()),
        };
        verdicts.insert(position.parse().unwrap(), verdict);
    }
    assert_eq!(verdicts.len(), programs.len());
    verdicts.into_values().collect()
}

fn build(
    folder: &Path,
    programs: &[&str],
    refused: &BTreeMap<usize, Verdict>,
) -> Result<(), String> {
    let (mut modules, mut calls) = (String::new(), String::new());
    for (position, program) in programs.iter().enumerate() {
        if !refused.contains_key(&position) {
            let receiver = if program.contains("fn answer(&") {
                "App::default()."
            } else {
                ""
            };
            writeln!(modules, "mod program{position};").unwrap();
            writeln!(
                calls,
                "show({position}, || program{position}::app::{receiver}answer());"
            )
            .unwrap();
        }
    }
    let quiet = "std::panic::set_hook(Box::new(|_| {}));";
    let main = format!("{PRELUDE}{modules} fn main() {{ {quiet}\n{calls} }}");
    std::fs::write(folder.join("main.rs"), main).unwrap();
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args([
            "main.rs",
            "--edition=2024",
            "--cap-lints=allow",
            "--error-format=short",
        ])
        .args(["-Coverflow-checks=on", "-Ccodegen-units=1"])
        .current_dir(folder)
        .output()
        .expect("rustc is on the path");
    match output.status.success() {
        true => Ok(()),
        false => Err(String::from_utf8_lossy(&output.stderr).into_owned()),
    }
}

/// The program without Prisma's attributes, as one module of a crate. Its lines stay where they are.
fn plain(program: &str, position: usize) -> String {
    let attributes = ["#[prisma::dapp]", "#[co]", "#[cl]", "#[cross]"].iter();
    let text = attributes.fold(program.to_owned(), |text, it| text.replace(it, ""));
    text.replace("crate::", &format!("crate::program{position}::"))
        .replace("fn answer(", "pub fn answer(")
        .replace("pub struct App ", "#[derive(Default)] pub struct App ")
}
