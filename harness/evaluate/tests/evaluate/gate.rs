//! The gate from the command line. Its rules have their own tests in `prisma-report`.

use crate::cases::{ADD_IN_PRISMA, Case, prisma};
use crate::project::Project;

const STUDY: &str = "--study s --profile legacy --snapshot gas.toml";

fn accepted() -> Project {
    let project = Project::new();
    project
        .run(&format!("{STUDY} --update"))
        .ends(0, &["Updated gas.toml"]);
    project
}

#[test]
fn a_check_writes_nothing_and_fails_when_gas_rises() {
    let project = Project::new();
    let check = format!("{STUDY} --check");
    project.run(&check).ends(2, &["no snapshot", "--update"]);
    project
        .run(&format!("{STUDY} --update --out out"))
        .ends(0, &[]);
    let snapshot = project.read("gas.toml");
    project.run(&check).ends(0, &[]);
    project
        .run(&format!("{check} --call-ceiling -90"))
        .ends(1, &["ceiling"]);

    let dearer = "require(now() > damages, \"early\"); tenant.transfer";
    project.edit("s/deposit.rs", "tenant.transfer", dearer);
    project
        .run(&format!("{check} --markdown notes/pr.md"))
        .ends(1, &["settle"]);
    assert!(project.read("notes/pr.md").contains("settle"));
    project
        .run(&format!("{check} --tolerance 10%"))
        .ends(0, &[]);
    assert_eq!(project.read("gas.toml"), snapshot);
    assert!(!project.path("reports").exists());
}

#[test]
fn a_filtered_update_keeps_the_rest_and_a_failed_one_keeps_everything() {
    let project = accepted();
    let other = STUDY.replace("--study s", "--study other");
    project
        .add_study("other")
        .run(&format!("{other} --update"))
        .ends(0, &[]);
    project
        .run(&format!("{STUDY} --study other --check --complete"))
        .ends(0, &[]);
    project
        .run(&format!("{STUDY} --check --complete"))
        .ends(1, &["other"]);

    let snapshot = project.read("gas.toml");
    project.edit("other/study.toml", "gained = 30", "gained = 31");
    project.edit(
        "s/study.toml",
        "args = [0] }",
        "args = [0] }, { from = \"a\", call = \"amount\" }",
    );
    project
        .run(&format!("{STUDY} --study other --update"))
        .ends(1, &["snapshot stays"]);
    assert_eq!(project.read("gas.toml"), snapshot);
}

#[test]
fn a_snapshot_may_be_saved_on_windows_and_a_damaged_one_is_not_replaced() {
    let project = accepted();
    let windows = format!("\u{feff}{}", project.read("gas.toml").replace('\n', "\r\n"));
    project.write(
        "gas.toml",
        windows
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    project.run(&format!("{STUDY} --check")).ends(0, &[]);
    project
        .write("gas.toml", "<<<<<<< HEAD")
        .run(&format!("{STUDY} --update"))
        .ends(2, &["gas.toml:1:"]);
    assert_eq!(project.read("gas.toml"), "<<<<<<< HEAD");
}

#[test]
fn stale_reports_fail_and_stay_as_they_are() {
    let project = accepted();
    let check = format!("{STUDY} --check --check-reports");
    project.run(&check).ends(0, &["are current"]);
    project
        .write("reports/partial/code.csv", "old")
        .run(&check)
        .ends(1, &["stale", "code.csv"]);
    assert_eq!(project.read("reports/partial/code.csv"), "old");

    // As the gate advises: the same command, with `--update` in place of `--check`.
    project
        .run(&format!("{STUDY} --update --check-reports --tolerance 5"))
        .ends(0, &[]);
    project.run(&check).ends(0, &["are current"]);
}

#[test]
fn reports_that_are_not_committed_may_be_missing() {
    let project = accepted();
    let check = format!("{STUDY} --check --check-reports");
    project.write("reports/partial/.gitignore", "*\n!*/\n!/*/summary.csv\n");
    std::fs::remove_dir_all(project.path("reports/partial/legacy/figures")).unwrap();
    project.run(&check).ends(0, &["are current"]);
    std::fs::remove_file(project.path("reports/partial/legacy/summary.csv")).unwrap();
    project.run(&check).ends(1, &["missing", "summary.csv"]);
}

#[test]
fn a_program_without_a_twin_is_gated_on_its_gas_in_the_chosen_variants() {
    let project = Project::empty();
    let alone = Case {
        keys: String::new(),
        ..Case::new()
    };
    alone.write(&project, "s");
    project.run(&format!("{STUDY} --update")).ends(0, &[]);
    let summary = project.read("reports/partial/legacy/summary.csv");
    assert!(summary.contains("s,prisma-solidity,") && !summary.contains("handwritten"));

    let only_evm = format!("{STUDY} --check --variants prisma-evm");
    project
        .run(&only_evm)
        .ends(0, &["not checked: prisma-solidity"]);
    let dearer = ADD_IN_PRISMA.replace("{ self", "{ require(now() > amount, \"early\"); self");
    project.write("s/counter.rs", prisma(&dearer));
    project
        .run(&only_evm)
        .ends(1, &["add", "prisma-evm", "gas rose"]);
}

#[test]
fn all_names_a_profile_that_the_snapshot_lacks() {
    let project = accepted();
    let check = |profile| project.run(&format!("{} --check", STUDY.replace("legacy", profile)));
    check("all").ends(
        0,
        &[
            "passed for profile legacy",
            "Profile amsterdam is not in the snapshot",
        ],
    );
    check("paper").ends(1, &["not in the snapshot"]);
    project.write("gas.toml", "format_version = 2");
    check("all").ends(1, &[]);
}

#[test]
fn no_failure_leaves_passed_in_the_markdown() {
    let project = accepted();
    let check = format!("{STUDY} --check --markdown gas.md");
    project.run(&check).ends(0, &[]);
    let passed = project.read("gas.md");
    assert!(passed.contains("passed"));
    project
        .write("broken/study.toml", "junk")
        .write("broken.toml", "junk")
        .write("file", "");
    for arguments in [
        check.replace("--study s", "--study broken"),
        check.replace("gas.toml", "broken.toml"),
        check.replace("gas.toml", "gone.toml"),
        check.replace("legacy", "legcy"),
        check.replace("--check", "--update --study broken"),
        format!("--tolerance much {check}"),
        format!("--unknown {}", check.replace("--markdown ", "--markdown=")),
        format!("{check} --solc gone"),
        format!("{check} --out file"),
        format!("{check} --check-reports --out stale"),
    ] {
        let run = project.write("gas.md", &passed).run(&arguments);
        assert_ne!(run.status, Some(0), "{arguments}");
        let said = project.read("gas.md");
        assert!(
            said.contains("failed") && !said.contains("passed"),
            "{arguments}: {said}"
        );
    }
    project
        .run(&check.replace("--check", "--update"))
        .ends(0, &[]);
    assert_eq!(project.read("gas.md"), "### Gas snapshot updated\n");
}
