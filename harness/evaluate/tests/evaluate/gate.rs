//! The gate from the command line. Its rules have their own tests in `prisma-report`.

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
