//! The built-in studies, from the binary alone.

use prisma_casestudies::STUDIES;
use prisma_evaluate::VARIANTS;

use crate::by_line::assert_all_complete;
use crate::project::{EVALUATE, Project, Run};

#[test]
fn all_are_measured_in_a_folder_without_them() {
    let project = Project::new();
    let fuzzed = project.run("--fuzz 100").ends(0, &[]).said;
    assert_eq!(fuzzed.matches("agree on 100").count(), STUDIES.len());
    assert_all_complete(&project.read("reports/current/results.json"));
    let summary = project.read("reports/current/summary.csv");
    for study in STUDIES {
        for variant in VARIANTS.into_iter().chain(["tuned"]) {
            assert!(
                summary.contains(&format!("\n{study},{variant},")),
                "{study}, {variant}"
            );
        }
    }
    assert_eq!(
        project.read("reports/code.csv").lines().count(),
        1 + STUDIES.len()
    );

    // One study alone has the figures that it has among the others.
    project.run(&format!("--only {}", STUDIES[2])).ends(0, &[]);
    assert_eq!(project.read("reports/current/summary.csv"), summary);
    let alone = project.read("reports/partial/current/summary.csv");
    assert_eq!(
        alone.lines().filter(|row| summary.contains(row)).count(),
        ["header", "tuned"].len() + VARIANTS.len()
    );
}

#[test]
fn a_study_of_the_checkout_gives_the_same_as_a_users() {
    let project = Project::new();
    project.run("--only notary --out built-in").ends(0, &[]);
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../casestudies/notary");
    Run::of(project.command(EVALUATE, "--out own --study").arg(folder)).ends(0, &[]);
    assert_eq!(
        project.read("own/current/transactions.csv"),
        project.read("built-in/current/transactions.csv")
    );
}
