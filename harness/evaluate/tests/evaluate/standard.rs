//! The suite `standard`: Prisma's drop-ins against OpenZeppelin's contracts and Solady's.

use prisma_casestudies::STANDARD;
use serde_json::Value;

use crate::project::Project;

/// The entries of a list in `results.json` that are about Prisma's own bytecode.
fn of_bytecode(list: &Value) -> Vec<&Value> {
    let entries = list.as_array().unwrap().iter();
    entries.filter(|it| it["variant"] == "prisma-evm").collect()
}

#[test]
fn the_drop_ins_agree_and_are_cheaper() {
    let project = Project::new();
    let run = project.run("--suite standard --fuzz 300");
    run.ends(0, &["The baselines are by OpenZeppelin."]);
    let results = project.read("reports/standard/current/results.json");
    let results: Value = serde_json::from_str(&results).unwrap();

    assert_eq!(results["rival"]["name"], "solady");
    for (comparison, studies) in [(&results, STANDARD.len()), (&results["rival"], 4)] {
        let rows = of_bytecode(&comparison["summary"]);
        assert_eq!(rows.len(), studies);
        for row in rows {
            assert!(
                row["calls"]["overhead_pct"].as_f64().unwrap() < 0.0,
                "{row}"
            );
        }
    }
    let mean = of_bytecode(&results["geometric_means"])[0];
    assert!(
        mean["deploy_overhead_pct"].as_f64().unwrap() < -40.0,
        "{mean}"
    );
}
