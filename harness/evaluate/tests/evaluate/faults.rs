//! After each fault, earlier reports are whole and the next run works.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::project::{EVALUATE, Project, QUICK, Run, files_under};

const UPDATE: &str = "--study s --profile legacy --update --out out --snapshot out/gas.toml";

/// Runs `fault` between two good runs, the second of which has other figures to write.
fn survives(fault: impl FnOnce(&Project)) {
    let project = Project::new();
    project
        .write("out/legacy/figures/mine.svg", "the user's own")
        .run(UPDATE)
        .ends(0, &[]);
    let before = project.tree("out");
    project.edit(
        "s/study.toml",
        "args = [30]",
        "args = [30] }, { from = \"a\", call = \"amount\"",
    );
    fault(&project);
    let after = project.tree("out");
    assert!(
        before
            .iter()
            .all(|(path, bytes)| after.get(path) == Some(bytes))
    );

    project.run(UPDATE).ends(0, &[]);
    assert!(project.tree("out").keys().eq(before.keys()));
    assert!(project.read("out/gas.toml").contains("amount"));
    assert_eq!(
        project.read("out/legacy/figures/mine.svg"),
        "the user's own"
    );
}

/// Runs with a limit on the size of files, which the smaller reports stay under.
fn with_little_room(project: &Project, prelude: &str) -> Run {
    let script = format!("{prelude} ulimit -c 0; ulimit -f 16; exec \"$0\" {UPDATE}");
    Run::of(project.command("sh", "-c").args([&script, EVALUATE]))
}

fn script(project: &Project, name: &str, body: &str) {
    // Through a child, so that no other test's child inherits this file while it is open to write.
    project.write("script.txt", format!("#!/bin/sh\n{body}\n"));
    Run::of(&mut project.command("cp", &format!("script.txt {name}"))).ends(0, &[]);
    fs::set_permissions(project.path(name), fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_full_disk() {
    survives(|project| {
        drop(with_little_room(project, "trap '' XFSZ;").ends(2, &["cannot write out"]))
    });
}

#[test]
fn being_killed_while_writing() {
    survives(|project| assert_eq!(with_little_room(project, "").status, None));
}

#[test]
fn an_unwritable_folder() {
    // Permissions do not stop root, but a file where a folder belongs does.
    survives(|project| {
        project.write("out/paper", "");
        let both = UPDATE.replace("legacy", "legacy,paper");
        project.run(&both).ends(2, &["cannot write out/paper"]);
        fs::remove_file(project.path("out/paper")).unwrap();
    });
}

#[test]
fn a_crashing_solc() {
    survives(|project| {
        for (misbehaviour, message) in [
            ("echo 'bad alloc' >&2; kill -9 $$", "bad alloc"),
            ("echo '{\"contracts\": {'", "not standard JSON"),
            ("echo '{}'", "gave no code"),
        ] {
            let version = "[ $1 = --version ] && echo 'Version: 0.8.39+commit.0' && exit";
            script(project, "solc", &format!("{version}\n{misbehaviour}"));
            project
                .run(&format!("{UPDATE} --solc ./solc"))
                .ends(2, &["s/Deposit.sol", message]);
        }
    });
}

#[test]
fn without_node_it_says_what_to_install_and_a_native_solc_works() {
    let project = Project::new();
    let without_node = |arguments: &str| {
        let mut command = project.command(EVALUATE, arguments);
        Run::of(
            command
                .env("PATH", project.path(""))
                .env("PRISMA_CACHE_DIR", project.path("cache")),
        )
    };
    without_node(QUICK).ends(2, &["`node` is not on the PATH", "install Node.js 20"]);

    let solc = crate::packages::node_modules().join("solc/solc.js");
    let solc = solc.display();
    let path = std::env::var("PATH").unwrap();
    script(
        &project,
        "native",
        &format!("PATH='{path}' exec node '{solc}' \"$@\""),
    );
    without_node(&format!("{QUICK} --solc ./native --out a")).ends(0, &["counted as written"]);
    project.run(&format!("{QUICK} --out b")).ends(0, &[]);
    assert!(project.tree("a") == project.tree("b"));

    let gate = format!("{QUICK} --snapshot gas.toml");
    project.run(&format!("{gate} --update")).ends(0, &[]);
    without_node(&format!("{gate} --check --solc ./native")).ends(0, &["no change"]);
}

#[test]
fn two_first_runs_at_once_and_a_damaged_cache() {
    let project = Project::new();
    project.run(&format!("{QUICK} --out expected")).ends(0, &[]);
    let run = || {
        let mut command = project.command(EVALUATE, &format!("{QUICK} --out out"));
        Run::of(command.env("PRISMA_CACHE_DIR", project.path("cache")))
            .ends(0, &[])
            .said
    };
    let both = std::thread::scope(|scope| {
        [scope.spawn(run), scope.spawn(run)].map(|run| run.join().unwrap())
    });
    assert_eq!(both.concat().matches("Installing solc@0.8.39").count(), 1);
    assert!(project.tree("out") == project.tree("expected"));

    // Still valid JSON, so that only the checksum can tell.
    for entry in files_under(&project.path("cache/answers-v1")) {
        fs::write(
            &entry,
            fs::read_to_string(&entry).unwrap().replace("6040", "6060"),
        )
        .unwrap();
    }
    project.write("cache/npm/solc@0.8.39/node_modules/solc/soljson.js", "");
    assert!(run().contains("Installing solc@0.8.39"));
    assert!(project.tree("out") == project.tree("expected"));
}

#[test]
fn the_solc_of_each_profile_has_pinned_hashes() {
    for profile in prisma_evaluate::Profile::all() {
        let package = format!("solc@{}", profile.solc_package);
        assert!(
            prisma_tools::npm::lock_file(&package).is_some(),
            "{package}"
        );
    }
}

#[test]
fn a_closed_terminal() {
    let project = Project::new();
    let mut command = project.command(EVALUATE, QUICK);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop((child.stdout.take(), child.stderr.take()));
    assert!(child.wait().unwrap().success());
    assert!(project.path("reports/partial/code.csv").exists());
}
