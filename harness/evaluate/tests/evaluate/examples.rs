//! The studies under `examples/`, which take the route of any user's study.

use std::fs;
use std::path::Path;

use crate::by_line::assert_all_complete;
use crate::project::{EVALUATE, Project, Run};

#[test]
fn the_examples_agree_with_their_baselines() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let entries = fs::read_dir(examples).unwrap();
    let folders = entries.map(|entry| entry.unwrap().path());
    let studies: Vec<_> = folders.filter(|f| f.join("study.toml").exists()).collect();
    assert!(studies.len() >= 16, "{studies:?}");

    // The profile in which solc is quickest.
    let project = Project::new();
    let mut command = project.command(EVALUATE, "--profile legacy --fuzz 100");
    for study in &studies {
        command.arg("--study").arg(study);
    }
    Run::of(&mut command).ends(0, &[]);

    assert_all_complete(&project.read("reports/partial/legacy/results.json"));
    let summary = project.read("reports/partial/legacy/summary.csv");
    for study in studies {
        let name = study.file_name().unwrap().to_string_lossy();
        for variant in prisma_evaluate::VARIANTS {
            let row = format!("\n{name},{variant},");
            assert!(summary.contains(&row), "{name}, {variant}");
        }
    }
}
