//! Whole runs, the second comparison, and studies without a baseline.

use prisma_report::*;

use crate::fixtures::*;

/// The sample, in which only `shop` has a rival. It deploys for 125,000 and closes for 20,000.
fn with_rival() -> Results {
    let mut results = sample();
    let steps = [
        ("deploy", 125_000),
        ("buy", 50_000),
        ("buy", 25_000),
        ("close", 20_000),
        ("!buy", 22_000),
    ];
    let mut rival = study("", &steps.map(|(function, gas)| (function, [gas; 3])));
    results.studies[0].variants.push(Variant {
        name: "tuned".into(),
        reference: true,
        ..rival.variants.remove(0)
    });
    results
}

fn json(results: &Results) -> serde_json::Value {
    serde_json::from_str(&text(results, "current/results.json")).unwrap()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_write_that_moves_into_the_deployment_saves_no_run() {
    let steps = [
        ("deploy", [100_000, 100_000, 120_000]),
        ("go", [50_000, 50_000, 30_000]),
        ("!go", [22_000, 99_000, 99_000]),
        ("deploy", [100_000, 100_000, 50_000]),
    ];
    let mut moved = study("moved", &steps);
    for variant in &mut moved.variants {
        variant.transactions[3].scenario = "another".into();
    }
    let csv = text(&results(vec![moved]), "current/summary.csv");
    assert!(csv.contains(",calls,run_gas,run_overhead_pct,"));
    // The runs cost 150,000 of 150,000 and 50,000 of 100,000.
    assert!(csv.contains(",-40.00,700,1,100000,-25.00,"), "{csv}");
}

#[test]
fn references_that_as_many_studies_have_are_further_rivals() {
    let mut results = sample();
    add_variant(&mut results.studies[0], "rare", true);
    for study in &mut results.studies {
        add_variant(study, "tuned", true);
        add_variant(study, "vyper", true);
    }
    let json = json(&results);
    assert_eq!(json["rival"]["name"], "tuned");
    assert_eq!(json["further_rivals"].as_array().unwrap().len(), 1);
    assert!(text(&results, "current/overheadTable.md").contains("Calls vs vyper"));
    assert!(text(&results, "current/measurementResults.tex").contains("AvgVsSecondRival{"));
}

#[test]
fn every_report_has_both_comparisons() {
    let results = with_rival();
    let table = squeezed(&text(&results, "current/overheadTable.md"));
    for row in [
        "| Whole run | Deployment vs tuned | Calls vs tuned |",
        "| shop | prisma-evm | -50.00% | -10.00% | -37.05% | -20.00% | +5.00% | -12.73% |",
        "| rules | prisma-evm | -28.00% | - | -28.00% | - | - | - |",
        "| Geometric mean | prisma-evm | -40.00% | -10.00% | -32.68% | -20.00% | +5.00% |",
    ] {
        assert!(table.contains(row), "{row} is not in {table}");
    }
    let terminal = squeezed(&prisma_report::table(&results).unwrap());
    assert!(terminal.contains("prisma-evm -20.00% 1 of 1 +5.00% 0 of 1 -12.73% 1 of 1"));

    let macros = text(&results, "current/measurementResults.tex");
    for definition in [
        "ShopPrismaEvmRunAvg{192.00}",
        "ShopPrismaEvmDiffRunRelAvg{-37.05}",
        "ShopPrismaEvmDiffExecRelAvgVsRival{5.00}",
        "ShopDiffDeployRelAvgVsRival{63.20}",
        "GeomeanPrismaEvmDiffRunRelAvgVsRival{-12.73}",
    ] {
        assert!(macros.contains(definition), "{definition}");
    }

    let rival = &json(&results)["rival"];
    assert_eq!(rival["name"], "tuned");
    assert_eq!(rival["geometric_means"][1]["call_overhead_pct"], 5.0);

    let svg = text(&results, "current/figures/against-rival.svg");
    let labels = contents(markup(&svg).root(), "text");
    for label in ["prisma-evm against tuned", "+5.0", "\u{2212}10.0"] {
        assert!(labels.contains(&label.to_owned()), "{label}");
    }
    let html = text(&results, "current/index.html");
    assert!(contents(markup(&html).root(), "h3").contains(&"Against the rival tuned".to_owned()));
}

#[test]
fn the_rival_is_the_first_of_the_commonest_references() {
    let mut results = sample();
    assert!(json(&results)["rival"].is_null());
    for name in ["z", "a"] {
        add_variant(&mut results.studies[0], name, true);
    }
    assert_eq!(json(&results)["rival"]["name"], "z");
    add_variant(&mut results.studies[1], "a", true);
    assert_eq!(json(&results)["rival"]["name"], "a");
}

#[test]
fn a_study_without_a_baseline_has_gas_and_no_overheads() {
    let mut results = sample();
    results.studies[0].variants.remove(0);
    let csv = text(&results, "current/summary.csv");
    assert!(csv.contains("\nshop,prisma-evm,100000,,30666.67,,,,700,3,192000,,10633.33,\n"));
    let json = json(&results);
    assert!(json["summary"][0]["calls"]["overhead_pct"].is_null());
    assert_eq!(json["geometric_means"][1]["deploy_overhead_pct"], -28.0);
    assert!(!text(&results, "current/measurementResults.tex").contains("ShopPrismaEvmDiff"));
}

#[test]
fn reports_name_a_baselines_author_and_another_solc() {
    let mut results = sample();
    results.studies[0].baseline_author = Some("Acme".into());
    results.studies[1].variants[0].solc_version = Some("0.7.6".into());
    let files = ["index.html", "gasTable.md", "gasTable.tex"];
    let reports = files.map(|name| text(&results, &format!("current/{name}")));
    for report in reports.into_iter().chain([table(&results).unwrap()]) {
        assert!(
            report.contains("The baseline of shop is by Acme"),
            "{report}"
        );
        assert!(report.contains("In rules, handwritten is compiled by solc 0"));
    }
}

#[test]
fn a_linked_library_counts_once_with_the_deployment() {
    let deployment = ("deploy", [100_000, 100_000, 100_000]);
    let mut results = results(vec![study("s", &[deployment, ("go", [50_000; 3])])]);
    let baseline = &mut results.studies[0].variants[0];
    baseline.libraries.push(Library {
        rollup_size: 0,
        name: "rate".into(),
        gas: 100_000,
        breakdown: baseline.transactions[0].breakdown,
    });
    let summary = text(&results, "current/summary.csv");
    assert!(summary.contains("s,handwritten,200000,"), "{summary}");
    assert!(summary.contains("s,prisma-evm,100000,-50.00,50000,0.00,"));
    assert!(summary.contains(",150000,-40.00,"));
    assert!(text(&results, "current/gasTable.md").contains("rate, whose 100,000 gas"));
}
