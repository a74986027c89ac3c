//! The studies under `examples/`, which take the route of any user's study.

use std::path::Path;

use prisma_evaluate::build::VARIANTS;

use crate::project::{EVALUATE, Project, Run};

#[test]
fn the_examples_agree_with_their_baselines() {
    let names = ["exchange", "lottery", "splitter"];
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let project = Project::new();
    let mut command = project.command(EVALUATE, "");
    for name in names {
        command.arg("--study").arg(examples.join(name));
    }
    Run::of(&mut command).ends(0, &[]);

    let summary = project.read("reports/partial/current/summary.csv");
    for name in names {
        for variant in VARIANTS {
            let row = format!("\n{name},{variant},");
            assert!(summary.contains(&row), "{name}, {variant}");
        }
    }
}
