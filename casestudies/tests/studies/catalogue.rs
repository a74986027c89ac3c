//! The embedded files, and the size of the workloads.

use std::collections::BTreeSet;

use prisma_casestudies::{FILES, SUITES, WORKLOADS};
use prisma_scenario::{Action, Expectation, Step};

#[test]
fn every_study_is_in_a_suite() {
    let paths = FILES.iter().map(|(path, _)| path);
    let embedded: BTreeSet<_> = paths
        .filter_map(|it| it.strip_suffix("/study.toml"))
        .collect();
    let listed = SUITES.iter().flat_map(|suite| suite.folders).copied();
    assert_eq!(embedded, listed.collect());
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
