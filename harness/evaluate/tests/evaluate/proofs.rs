//! The studies' specs. The first run installs Z3.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use prisma_compiler::Source;
use prisma_evaluate::Study;
use prisma_prove::{Options, Report, Verdict};

use crate::project::Project;

/// Counted in the solver's steps, so that every machine gets the same verdicts.
const PATIENCE: Duration = Duration::from_secs(30);

fn program(study: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../casestudies")
        .join(study);
    folder
        .join(folder.file_name().unwrap())
        .with_extension("rs")
}

fn prove(path: &Path, text: &str, only: Vec<String>) -> Report {
    let load = |name: &str| {
        Some(Source::new(
            name,
            fs::read_to_string(path.with_file_name(name)).ok()?,
        ))
    };
    let contract = prisma_compiler::check(&Source::new("study.rs", text), &load)
        .unwrap_or_else(|errors| panic!("{errors}"));
    let mut options = Options::default();
    (options.only, options.timeout, options.threads) = (only, PATIENCE, 1);
    options.counts_steps = true;
    prisma_prove::prove(&contract, &options, &|_, _| {}).unwrap()
}

/// An `unknown` claims nothing, and would take all the time that it is given.
#[test]
fn the_studies_get_the_verdicts_that_they_record() {
    let mut proved = 0;
    for folder in prisma_casestudies::STUDIES
        .into_iter()
        .chain(prisma_casestudies::STANDARD)
    {
        let (path, mut recorded) = (program(folder), Study::built_in(folder).unwrap().proofs);
        let text = fs::read_to_string(&path).unwrap();
        let holds_ether = text.contains("#[payable]") || text.contains("await_paid");
        assert_eq!(text.contains("#[spec]"), !recorded.is_empty(), "{folder}");
        assert!(!holds_ether || !recorded.is_empty(), "{folder} has no spec");
        recorded.retain(|(_, verdict)| verdict != "unknown");
        if recorded.is_empty() {
            continue;
        }
        let report = prove(
            &path,
            &text,
            recorded.iter().map(|it| it.0.clone()).collect(),
        );
        for outcome in &report.outcomes {
            let found = (outcome.name.clone(), outcome.verdict.to_string());
            assert!(
                recorded.contains(&found) && outcome.warning.is_none(),
                "{folder}\n{report}"
            );
        }
        proved += report.count(Verdict::Proved);
    }
    assert!(proved >= 20, "{proved}");
}

#[test]
fn a_seeded_bug_is_refuted_by_a_study_that_runs() {
    let project = Project::new();
    let bugs = [
        (
            "token",
            "the_balances_add_up",
            "self.balance_of[from] = held - value;",
            "",
        ),
        (
            "escrow",
            "the_price_is_there_until_the_decision",
            "value() == self.price",
            "value() <= self.price",
        ),
        (
            "crowdfunding",
            "the_pledges_are_there",
            "wrapping_add(value() as u128)",
            "wrapping_add(1)",
        ),
    ];
    for (study, property, right, wrong) in bugs {
        let recorded = Study::built_in(study).unwrap().proofs;
        assert!(recorded.contains(&(property.into(), "proved".into())));
        let text = fs::read_to_string(program(study)).unwrap();
        assert!(text.contains(right), "{study} has no `{right}`");
        play(&project, &text.replacen(right, wrong, 1), property);
    }
}

#[test]
fn a_study_plays_calls_back_refusals_and_forced_ether() {
    let project = Project::new();

    let bank = include_str!("../../../../compiler/checkers/prove/tests/programs/bank.rs");
    play(&project, bank, "any_saver_can_withdraw");
    play(&project, bank, "exact");
    play(&project, bank, "only_the_sender_loses_a_claim");
}

/// Refutes the property, and runs its counterexample.
fn play(project: &Project, text: &str, property: &str) {
    let report = prove(&project.path("buggy.rs"), text, vec![property.into()]);
    let counterexample = report.outcomes[0]
        .counterexample
        .as_ref()
        .unwrap_or_else(|| panic!("{report}"));
    project.write("buggy.rs", text);
    for (name, content) in counterexample.study(property, "../buggy.rs").unwrap() {
        project.write(&format!("{property}/{name}"), content);
    }
    project
        .run(&format!(
            "--study {property} --profile legacy --variants prisma-evm"
        ))
        .ends(0, &[]);
}

#[test]
fn the_page_shows_the_recorded_verdicts() {
    let project = Project::new();
    project.configure("[proofs]\nno-hostage = \"refuted\"\n");
    project.run(crate::project::QUICK).ends(0, &[]);
    let page = project.read("reports/partial/legacy/index.html");
    assert!(page.contains("no-hostage") && page.contains(">refuted<"));
    project.edit("s/study.toml", "refuted", "true");
    project
        .run(crate::project::QUICK)
        .ends(2, &["study.toml", "a verdict is"]);
}
