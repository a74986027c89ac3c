//! rustc as the oracle: a program's `answer()` is the same as plain Rust, in the interpreter and as
//! bytecode.
//!
//! A file in the crate's folder `rust` holds one program or more. Each starts with the line
//! `// Rust gives N.` or `// Rust panics.`, and has a module `app` with a split struct `App`. It must
//! compile, unless lines of it end in `//~ words`: then it has just those errors, with those words.

mod generate;
mod rustc;
mod snippets;

use prisma_compiler::{Contract, Diagnostics, Fork, Source};
use prisma_verify::{Target, play, seeds};
use rustc::Verdict;
use std::path::Path;

/// `PRISMA_FIXTURE` chooses the files whose name contains it.
#[test]
fn fixtures_mean_what_they_mean_to_rustc_or_are_refused() {
    let fixtures = fixtures(&std::env::var("PRISMA_FIXTURE").unwrap_or_default());
    assert!(!fixtures.is_empty());
    let texts: Vec<&str> = fixtures.iter().map(|(_, text)| text.as_str()).collect();
    let checked = fixtures.iter().zip(rustc::run(&texts));
    let failures: Vec<String> = checked
        .filter_map(|((name, text), verdict)| {
            let line = text.lines().take_while(|line| line.is_empty()).count() + 1;
            let failure = check_fixture(name, text, &verdict).err()?;
            Some(format!("{name}:{line}: {failure}"))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// `PRISMA_PROGRAMS` sets how many, and `PRISMA_SEED` the first. A single one is printed.
#[test]
fn random_programs_mean_what_they_mean_to_rustc() {
    let tally = Tally::of(&seeds(100).collect::<Vec<_>>(), generate::program);
    assert!(tally.refusals.is_empty(), "{}", tally.refusals.join("\n\n"));
    assert!(tally.programs < 100 || tally.answers * 4 > tally.programs * 3);
}

/// What became of some generated programs, of which none has another result than in Rust.
#[derive(Default)]
struct Tally {
    programs: usize,
    answers: usize,
    panics: usize,
    /// Of programs that rustc accepts.
    refusals: Vec<String>,
}

impl Tally {
    fn of(seeds: &[u64], generate: impl Fn(u64) -> String) -> Tally {
        const BATCH: usize = 500;
        let (mut tally, mut failures) = (Tally::default(), Vec::new());
        for batch in seeds.chunks(BATCH) {
            let programs: Vec<String> = batch.iter().map(|&seed| generate(seed)).collect();
            let texts: Vec<&str> = programs.iter().map(String::as_str).collect();
            for ((seed, text), verdict) in batch.iter().zip(&texts).zip(rustc::run(&texts)) {
                if seeds.len() == 1 {
                    println!("{text}\n{verdict:?}");
                }
                failures.extend(
                    tally
                        .add(*seed, text, &verdict)
                        .err()
                        .map(|why| format!("seed {seed}: {why}")),
                );
            }
        }
        let Tally {
            programs,
            answers,
            panics,
            refusals,
        } = &tally;
        let (refused, invalid) = (refusals.len(), programs - answers - panics - refusals.len());
        println!(
            "{answers} answers and {panics} panics compared; {refused} refused; {invalid} no Rust"
        );
        assert!(
            failures.is_empty(),
            "{} differ:\n{}",
            failures.len(),
            failures.join("\n\n")
        );
        tally
    }

    fn add(&mut self, seed: u64, text: &str, verdict: &Verdict) -> Result<(), String> {
        self.programs += 1;
        let compared = match verdict {
            Verdict::Gives(_) => &mut self.answers,
            Verdict::Panics => &mut self.panics,
            Verdict::Invalid(_) => return Ok(()),
        };
        match check("generated.rs", text) {
            Ok(contract) => {
                *compared += 1;
                compare(&contract, verdict)
            }
            Err(errors) => {
                self.refusals.push(format!("seed {seed}: {errors}"));
                Ok(())
            }
        }
    }
}

#[test]
fn a_contract_that_differs_from_rustc_is_found() {
    let text = "#[prisma::dapp] pub mod app { pub struct App {} #[cross] fn answer() -> u8 { 1 } }";
    for wrong in [Verdict::Gives("2".into()), Verdict::Panics] {
        assert!(compare(&check("app.rs", text).unwrap(), &wrong).is_err());
    }
}

/// Each program with its file's name, on the lines that it has there.
fn fixtures(filter: &str) -> Vec<(String, String)> {
    let mut fixtures: Vec<(String, String)> = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("rust")
        .read_dir()
        .unwrap()
    {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        if !name.contains(filter) {
            continue;
        }
        for (number, line) in std::fs::read_to_string(&path).unwrap().lines().enumerate() {
            if number == 0
                || line.starts_with("// Rust gives")
                || line.starts_with("// Rust panics")
            {
                fixtures.push((name.clone(), "\n".repeat(number)));
            }
            fixtures.last_mut().unwrap().1 += &format!("{line}\n");
        }
    }
    fixtures.sort();
    fixtures
}

fn check_fixture(name: &str, text: &str, verdict: &Verdict) -> Result<(), String> {
    let heading = match verdict {
        Verdict::Gives(answer) => format!("// Rust gives {answer}."),
        Verdict::Panics => "// Rust panics.".to_owned(),
        Verdict::Invalid(error) => return Err(format!("rustc refuses it: {error}")),
    };
    if !text.trim_start().starts_with(&heading) {
        return Err(format!("it should start with `{heading}`"));
    }
    let marks = text.lines().zip(1..).flat_map(|(line, number)| {
        line.split("//~")
            .skip(1)
            .map(move |words| (number, words.trim()))
    });
    let marks: Vec<(usize, &str)> = marks.collect();
    let checked = check(name, text);
    if marks.is_empty() {
        return compare(&checked.map_err(|errors| errors.to_string())?, verdict);
    }
    let errors = checked.err().ok_or("it should be refused")?;
    let mut pairs = errors.list().iter().zip(&marks);
    let is_as_marked = errors.list().len() == marks.len()
        && pairs.all(|(error, &(line, words))| {
            error.span.start.line == line && error.message.contains(words)
        });
    is_as_marked
        .then_some(())
        .ok_or(format!("its errors are\n{errors}"))
}

fn check(name: &str, text: &str) -> Result<Contract, Diagnostics> {
    prisma_compiler::check(&Source::new(name, text), &|_| None)
}

fn compare(contract: &Contract, verdict: &Verdict) -> Result<(), String> {
    let target = Target::bytecode(contract, Fork::default()).map_err(|error| error.message)?;
    let call = match verdict {
        Verdict::Gives(answer) => format!("answer() -> ({answer})"),
        Verdict::Panics | Verdict::Invalid(_) => "answer() -> rejected".to_owned(),
    };
    play(contract, &target, &["init() -> ok", &call])
}
