//! Options, exit statuses, and where reports go.

use crate::project::{Project, QUICK};

#[test]
fn the_starter_study_runs_in_every_profile() {
    let project = Project::new();
    project
        .run("--study s/study.toml --profile all")
        .ends(0, &["prisma-solidity", "solc 0.8.0+"]);
    for profile in ["current", "legacy", "paper"] {
        let rows = project.read(&format!("reports/partial/{profile}/transactions.csv"));
        assert!(rows.starts_with("study,scenario,step,function,variant,outcome,gas"));
        assert!(rows.contains("deposit,the deposit comes back,1,deploy,handwritten,ok,"));
        assert!(rows.contains("deposit,the deposit comes back,8,settle,prisma-evm,revert,"));
        assert_eq!(rows.lines().count(), 1 + 9 * 3);
    }
    assert!(!project.path("reports/code.csv").exists());
}

#[test]
fn help_and_version_succeed() {
    let project = Project::new();
    project
        .run("--help")
        .ends(0, &["Examples:", "--study", "Exit status"]);
    project
        .run("--version")
        .ends(0, &[env!("CARGO_PKG_VERSION")]);
}

#[test]
fn unusable_arguments_get_status_2_and_the_nearest_name() {
    let project = Project::new();
    for (arguments, message) in [
        ("--chek", "--check"),
        ("--check --update", "cannot be used with"),
        ("--seed 1", "--fuzz"),
        ("--suite standard --study s", "cannot be used with"),
        ("--suite standard --only escrow", "needs `--suite paper`"),
        ("--profile papre", "did you mean `paper`?"),
        ("--only escrw", "did you mean `escrow`?"),
        ("--study s --only depost", "did you mean `deposit`?"),
        (
            "--study s --variants prisma-emv",
            "did you mean `prisma-evm`?",
        ),
        ("--study nowhere", "cannot read nowhere"),
        ("--study s --solc nowhere", "cannot use `--solc nowhere`"),
        ("--solc-version ../x", "exact version"),
        ("--fork frontier", "istanbul"),
        ("--new s", "exists"),
    ] {
        project.run(arguments).ends(2, &[message]);
    }
    assert!(!project.path("reports").exists());
}

#[test]
fn a_changed_profile_has_its_own_folder_and_prices() {
    let project = Project::new();
    project.run(QUICK).ends(0, &[]);
    project
        .run(&format!("{QUICK} --fork istanbul --optimizer-runs 0"))
        .ends(0, &["no optimizer"]);
    assert_ne!(
        project.read("reports/partial/legacy/summary.csv"),
        project.read("reports/partial/legacy+istanbul+runs-0/summary.csv")
    );
}

#[test]
fn a_broken_study_hides_no_other_and_replaces_no_report() {
    let project = Project::new();
    project
        .add_study("other")
        .edit("other/deposit.rs", "sender();", "sendr();");
    let both = format!("{QUICK} --study other --out out");
    project
        .run(&both)
        .ends(2, &["other/deposit.rs:15", "Not measured: other"]);
    let summary = project.read("out/legacy/summary.csv");
    assert!(summary.contains("deposit,prisma-evm") && !summary.contains("other"));

    project
        .edit("other/deposit.rs", "sendr();", "sender();")
        .run(&both)
        .ends(0, &[]);
    let complete = project.tree("out/legacy");
    project
        .edit("other/study.toml", "gained = 30", "gained = 31")
        .run(&both)
        .ends(1, &[]);
    assert!(project.tree("out/legacy") == complete);
    assert_eq!(project.read("out/incomplete/legacy/summary.csv"), summary);
}
