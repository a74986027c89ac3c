use prisma_report::*;

use crate::fixtures::*;

#[test]
fn the_mean_overhead_is_the_mean_of_ratios_without_reverts() {
    assert_eq!(
        text(&sample(), "current/summary.csv")
            .lines()
            .skip(1)
            .collect::<Vec<_>>(),
        [
            "shop,handwritten,200000,0.00,35000,0.00,0.00,0.00,900,3,305000,0.00,15400,0.00",
            "shop,prisma-solidity,204000,2.00,36566.67,3.00,-1.00,10.00,800,3,313700,2.85,17123.33,4.64",
            "shop,prisma-evm,100000,-50.00,30666.67,-10.00,-20.00,0.00,700,3,192000,-37.05,10633.33,-22.61",
            "rules,handwritten,100000,0.00,,,,,900,0,100000,0.00,,",
            "rules,prisma-solidity,100000,0.00,,,,,800,0,100000,0.00,,",
            "rules,prisma-evm,72000,-28.00,,,,,700,0,72000,-28.00,,",
        ]
    );
}

#[test]
fn every_transaction_is_listed_with_its_breakdown() {
    let csv = text(&sample(), "current/transactions.csv");
    assert_eq!(csv.lines().count(), 1 + 6 * 3);
    assert!(csv.contains("\nshop,sale,2,buy,handwritten,ok,50000,21000,14500,0,0,17400,2900,\n"));
    assert!(csv.contains("\nshop,sale,5,buy,prisma-evm,revert,21500,"));
}

#[test]
fn a_study_without_a_client_has_no_cross_tier_calls() {
    let csv = text(&sample(), "code.csv");
    assert!(csv.ends_with("\nshop,30,20,40,4,300,200,400\nrules,30,20,0,,300,200,0\n"));
}

#[test]
fn the_terminal_shows_geometric_means() {
    let terminal = table(&sample()).unwrap();
    let row = terminal
        .lines()
        .find(|line| line.starts_with("prisma-evm"))
        .unwrap();
    // The square root of 0.5 × 0.72 is 0.6.
    assert_eq!(
        row.split_whitespace().collect::<Vec<_>>().join(" "),
        "prisma-evm -40.00% 2 of 2 -10.00% 1 of 1 -32.68% 2 of 2"
    );
}

#[test]
fn the_code_table_is_markdown() {
    assert_eq!(
        text(&sample(), "codeTable.md"),
        "\
| Category  | Case study | Cross-tier calls | Prisma LoC | Solidity + JS LoC | LoC share | Token share |
| --------- | ---------- | ---------------: | ---------: | ----------------: | --------: | ----------: |
| Financial | shop       |                4 |         30 |           20 + 40 |       50% |         50% |
| -         | rules      |                - |         30 |            20 + 0 |      150% |        150% |
"
    );
}

#[test]
fn failed_studies_are_named() {
    let results = Results {
        failed: vec!["broken".into()],
        ..sample()
    };
    assert!(table(&results).unwrap().ends_with("Not measured: broken\n"));
    assert!(text(&results, "current/index.html").contains("could not be measured: broken."));
}

#[test]
fn the_same_results_give_the_same_bytes() {
    assert!(files(&sample()).unwrap() == files(&sample()).unwrap());
}

#[test]
fn json_of_version_1_is_read_and_written() {
    let stored = include_str!("data/results-v1.json").replace('\r', "");
    assert_eq!(Results::from_json(&stored).unwrap(), sample());
    let written = text(&sample(), "current/results.json");
    assert_eq!(Results::from_json(&written).unwrap(), sample());
    // Keys may be added, so each stored line is still there, in its order.
    let mut lines = written.lines().map(|line| line.trim_end_matches(','));
    for line in stored.lines().map(|line| line.trim_end_matches(',')) {
        assert!(lines.any(|written| written == line), "{line}");
    }
    let newer = stored.replace("\"format_version\": 1", "\"format_version\": 2");
    assert!(
        Results::from_json(&newer)
            .unwrap_err()
            .to_string()
            .contains("format version 2")
    );
}

#[test]
fn inconsistent_results_are_refused() {
    let refusal = |damage: fn(&mut Results)| {
        let mut results = sample();
        damage(&mut results);
        files(&results).unwrap_err().to_string()
    };
    assert!(refusal(|r| r.studies[1].name = "shop".into()).contains("two studies are named"));
    assert!(refusal(|r| add_variant(&mut r.studies[0], PRISMA_EVM, true)).contains("two variants"));
    assert!(refusal(|r| r.studies[0].variants.clear()).contains("no variant"));
    assert!(refusal(|r| r.studies[0].variants[1].transactions.truncate(2)).contains("same steps"));
    assert!(
        refusal(|r| r.studies[0].variants[1].transactions[1].gas += 1)
            .contains("step 2: the breakdown sums to 55000")
    );
    assert!(refusal(|r| r.studies[0].protocol.edges[0].to = 3).contains("names no state"));
    assert!(refusal(|r| r.profile.name = "../up".into()).contains("cannot name a folder"));
}
