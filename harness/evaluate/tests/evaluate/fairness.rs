//! Where the variants are not built alike, no figure hides it.

use crate::cases::{ADD, Case, check, solidity};
use crate::project::{Project, QUICK};

#[test]
fn a_view_that_prisma_lacks_is_no_saving() {
    let project = Project::empty();
    let named = solidity(&format!("string public name = 'A counter'; {ADD}"));
    Case::new().baseline(&named).write(&project, "s");
    let update = format!("{QUICK} --snapshot gas.toml --update");
    project
        .run(&update)
        .ends(0, &["lacks the baseline's name()"]);
    let summary = project.read("reports/partial/legacy/summary.csv");
    let row: Vec<_> = summary.lines().last().unwrap().split(',').collect();
    let [deployment, calls, run] = [3, 5, 11].map(|column| row[column]);
    assert!(deployment.is_empty() && run.is_empty() && !calls.is_empty());

    let check = update.replace("--update", "--check --deploy-ceiling 0");
    project.run(&check).ends(1, &["lacks views"]);
}

#[test]
fn a_projects_own_settings_are_named_unless_they_are_the_profiles() {
    let foundry =
        |keys: &str| Case::new().file("foundry.toml", &format!("[profile.default]\n{keys}"));
    let inherited = "[profile.default]\noptimizer-runs = 9\nvia_ir = true";
    let (cases, expected): (Vec<_>, Vec<_>) = [
        (Case::new(), None),
        (foundry("optimizer = true"), None),
        (foundry("optimizer_runs = 200\nsolc = '0.8.39'"), None),
        (foundry(""), Some("(--optimizer-runs 0)")),
        (
            foundry("optimizer_runs = 1_000_000\nviaIR = true"),
            Some("foundry.toml (--optimizer-runs 1000000 --via-ir true)"),
        ),
        (
            foundry("extends = 'base.toml'\nvia_ir = false").file("base.toml", inherited),
            Some("(--optimizer-runs 9)"),
        ),
        (
            foundry("optimizer = true\nsolc_version = '0.8.20'\nevm_version = 'paris'"),
            Some("(--solc-version 0.8.20 --fork paris)"),
        ),
        (
            foundry("optimizer = true\noptimizer_details.yul = false"),
            Some("(its optimizer_details)"),
        ),
        (
            Case::new().file("hardhat.config.ts", ""),
            Some("hardhat.config"),
        ),
    ]
    .into_iter()
    .unzip();
    for (variants, expected) in check(&cases).iter().zip(expected) {
        let said = variants[0].unused_settings.as_deref();
        assert_eq!(said.is_some(), expected.is_some(), "{said:?}");
        assert!(
            said.unwrap_or("").contains(expected.unwrap_or("")),
            "{said:?}"
        );
    }
}
