//! The embedded files, and the size of the workloads.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use prisma_casestudies::{FILES, STANDARD, STUDIES, WORKLOADS};
use prisma_scenario::{Action, Expectation, Step};

#[test]
fn every_file_that_a_study_can_name_is_embedded() {
    let mut on_disk = BTreeSet::new();
    for study in [&STUDIES[..], &STANDARD, &["standard/shared"]].concat() {
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(study)).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            if name != "workload.rs"
                && [".rs", ".sol", ".toml"]
                    .iter()
                    .any(|end| name.ends_with(end))
            {
                on_disk.insert(format!("{study}/{name}"));
            }
        }
    }
    let embedded: BTreeSet<_> = FILES.iter().map(|(path, _)| path.to_string()).collect();
    assert_eq!(embedded, on_disk);
}

#[test]
fn workloads_are_at_least_as_large_as_the_papers() {
    let measured_in_the_paper = [
        ("token", 288),
        ("crowdfunding", 29),
        ("wallet", 48),
        ("notary", 100),
        ("rock-paper-scissors", 45),
        ("tictactoe", 24),
        ("hangman", 106),
        ("chinese-checkers", 97),
        ("ttt-via-library", 24),
        ("ttt-channel", 15),
    ];
    for (study, least) in measured_in_the_paper {
        let (_, scenarios) = WORKLOADS.iter().find(|(name, _)| *name == study).unwrap();
        let steps = scenarios().into_iter().flat_map(|scenario| scenario.steps);
        let is_call = |step: &Step| matches!(step.action, Action::Call { .. }) && step.to.is_none();
        let (succeeding, reverting): (Vec<_>, Vec<_>) = steps.filter(is_call).partition(|step| {
            matches!(
                step.expectation,
                Expectation::Succeeds | Expectation::Returns(_)
            )
        });
        assert!(
            succeeding.len() >= least,
            "{study} makes {} calls",
            succeeding.len()
        );
        assert!(
            !reverting.is_empty(),
            "{study} has no step that must revert"
        );
    }
}
