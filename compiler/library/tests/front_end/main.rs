//! The front end, through the compiler's public interface.

mod accepted;
mod carried;
mod components;
mod encodings;
mod fuzz;
mod limits;
mod names;
mod rules;

use prisma_compiler::{Contract, Diagnostics, Source};

fn check(text: &str) -> Result<Contract, Diagnostics> {
    prisma_compiler::check(&Source::new("game.rs", text), &|_| None)
}

/// A program with these items beside an empty split struct.
fn dapp(items: &str) -> String {
    format!("#[prisma::dapp]\nmod game {{\npub struct Game {{}}\n{items}\n}}")
}

/// The name and text of each program in a folder beside this file.
fn programs(folder: &str) -> Vec<(String, String)> {
    let folder = format!("{}/tests/front_end/{folder}", env!("CARGO_MANIFEST_DIR"));
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut programs: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .map(|path| {
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            (name, std::fs::read_to_string(path).unwrap())
        })
        .collect();
    programs.sort();
    programs
}
