use prisma_report::gate::{Limits, Scope, Tolerance, check};
use prisma_report::*;

use crate::fixtures::*;

#[test]
fn unchanged_figures_pass() {
    let verdict = gate("", |_| {});
    assert!(verdict.passed());
    assert_eq!(
        verdict.text(),
        "Gas gate passed for profile current: 12 entries checked, no change\n"
    );
}

#[test]
fn one_more_gas_fails_by_default() {
    let verdict = gate("", |r| shift(r, PRISMA_EVM, "close", 1));
    assert!(!verdict.passed());
    assert_eq!(
        findings(&verdict),
        ["FAIL|shop|close|prisma-evm|overhead rose|27,000|27,001|+1|-10.00%|-10.00%"]
    );
}

#[test]
fn one_gas_in_a_thousand_calls_is_not_rounded_away() {
    let mut steps = [("go", [30_000; 3]); 1000];
    let snapshot = accepted(&results(vec![study("busy", &steps)]));
    steps[7].1[2] += 1;
    let verdict = check(
        &snapshot,
        &results(vec![study("busy", &steps)]),
        Scope::Complete,
        Limits::default(),
    );
    assert!(
        findings(&verdict.unwrap())[0]
            .contains("rose in 1 of 1000, at sale, step 8|30,000|30,001|+1")
    );
}

#[test]
fn a_dearer_call_does_not_hide_behind_a_cheaper_one() {
    let run = |gas: [u64; 3]| {
        results(vec![study(
            "s",
            &gas.map(|gas| ("go", [30_000, 30_000, gas])),
        )])
    };
    let (snapshot, now) = (accepted(&run([25_000; 3])), run([25_001, 24_990, 25_009]));
    let verdict = check(&snapshot, &now, Scope::Complete, Limits::default()).unwrap();
    assert_eq!(
        findings(&verdict),
        [
            "FAIL|s|go|prisma-evm|overhead rose in 2 of 3, most at sale, step 3|25,000|25,009|+9|-16.67%|-16.64%",
            "ok|s|go|prisma-evm|improved in 1 of 3, at sale, step 2|25,000|24,990|-10|-16.67%|-16.70%",
        ]
    );
}

#[test]
fn other_steps_may_come_between_but_a_scenario_keeps_its_name() {
    let each = |change: fn(&mut Transaction)| {
        gate("", |r| {
            let variants = r.studies[0].variants.iter_mut();
            variants.flat_map(|v| &mut v.transactions).for_each(change);
        })
    };
    assert!(each(|tx| tx.step += 3).passed());
    assert!(findings(&each(|tx| tx.scenario.push('!')))[0].contains("other scenarios"));
}

#[test]
fn another_solc_is_named() {
    let verdict = gate("", |r| r.profile.solc_version = "0.8.30".into());
    assert!(
        verdict
            .text()
            .contains("solc 0.8.37, and this run with 0.8.30")
    );
}

#[test]
fn an_improvement_is_reported_and_passes() {
    let verdict = gate("", |r| shift(r, PRISMA_EVM, "close", -300));
    assert!(verdict.passed());
    assert_eq!(
        findings(&verdict),
        ["ok|shop|close|prisma-evm|improved|27,000|26,700|-300|-10.00%|-11.00%"]
    );
}

#[test]
fn a_dearer_baseline_fails_whatever_the_tolerance_and_is_no_improvement() {
    let verdict = gate("tolerance = 1000", |r| shift(r, HANDWRITTEN, "close", 1));
    assert_eq!(
        findings(&verdict),
        ["FAIL|shop|close|handwritten|baseline got dearer|30,000|30,001|+1|-|-"]
    );
}

#[test]
fn a_cheaper_baseline_raises_the_overhead() {
    let verdict = gate("", |r| shift(r, HANDWRITTEN, "close", -3000));
    assert!(!verdict.passed());
    assert_eq!(
        findings(&verdict)[1],
        "FAIL|shop|close|prisma-evm|overhead rose|27,000|27,000|0|-10.00%|0.00%"
    );
}

#[test]
fn all_variants_may_get_cheaper_in_proportion() {
    let tenths = [
        (HANDWRITTEN, -3000),
        (PRISMA_SOLIDITY, -2970),
        (PRISMA_EVM, -2700),
    ];
    assert!(
        gate("", |r| tenths
            .into_iter()
            .for_each(|(variant, by)| shift(r, variant, "close", by)))
        .passed()
    );
}

#[test]
fn added_entries_and_changed_workloads_fail() {
    let finding = |change: fn(&mut Results)| findings(&gate("tolerance = '50%'", change)).remove(0);
    assert!(
        finding(|r| r.studies.push(study("new", &[]))).starts_with("FAIL|new|(all)|(all)|added")
    );
    assert!(
        finding(|r| add_variant(&mut r.studies[1], "new", true))
            .starts_with("FAIL|rules|deploy|new|added")
    );
    let drop_a_call = |r: &mut Results| {
        r.studies[0]
            .variants
            .iter_mut()
            .for_each(|v| drop(v.transactions.remove(1)))
    };
    assert!(
        finding(drop_a_call).starts_with("FAIL|shop|buy|handwritten|transactions went from 2 to 1")
    );
}

#[test]
fn where_steps_come_or_go_the_others_are_still_compared() {
    let run = |gas: &[u64]| {
        let steps: Vec<_> = gas
            .iter()
            .map(|gas| ("go", [50_000, 50_000, *gas]))
            .collect();
        results(vec![study("s", &steps)])
    };
    let rose = "FAIL|s|go|prisma-evm|overhead rose in 1 of 1, at sale, step 1|40,000|62,000|+22,000|-20.00%|+24.00%";
    for (before, now) in [
        (&[40_000][..], &[62_000, 1_000, 1_000][..]),
        (&[40_000, 99_000], &[62_000]),
    ] {
        let verdict = check(
            &accepted(&run(before)),
            &run(now),
            Scope::Complete,
            Limits::default(),
        );
        let rows = findings(&verdict.unwrap());
        assert_eq!(rows[0], rose);
        let counts = format!("went from {} to {}|-|-|-|-|-", before.len(), now.len());
        assert!(
            rows[1..].iter().all(|row| row.ends_with(&counts)),
            "{rows:?}"
        );
    }
}

#[test]
fn a_study_that_could_not_be_measured_fails() {
    let verdict = gate("", |r| r.failed.push(r.studies.remove(1).name));
    assert_eq!(
        findings(&verdict),
        ["FAIL|rules|(all)|(all)|could not be measured|-|-|-|-|-"]
    );
}

#[test]
fn a_ceiling_holds_although_the_snapshot_agrees() {
    assert!(gate("deploy_ceiling = 2\ncall_ceiling = '3%'", |_| {}).passed());
    assert_eq!(
        findings(&gate("deploy_ceiling = 1.99\ncall_ceiling = -5", |_| {})),
        [
            "FAIL|shop|(all calls)|prisma-solidity|above the ceiling of -5%|-|36,567|-|-|+3.00%",
            "FAIL|shop|deploy|prisma-solidity|above the ceiling of 1.99%|-|204,000|-|-|+2.00%",
        ]
    );
}

#[test]
fn a_studys_limits_come_before_the_defaults() {
    let defaults = Limits {
        tolerance: Some(Tolerance::Gas(100)),
        ..Limits::default()
    };
    let mut results = sample();
    shift(&mut results, PRISMA_EVM, "buy", 50);
    let passes = |results: &Results| {
        check(&accepted(&sample()), results, Scope::Complete, defaults)
            .unwrap()
            .passed()
    };
    assert!(passes(&results));
    results.studies[0].limits.tolerance = Some(Tolerance::Gas(0));
    assert!(!passes(&results));
}

#[test]
fn failures_come_first_and_then_the_largest_change() {
    let verdict = gate("", |r| {
        for (function, by) in [("buy", 5), ("close", 70), ("deploy", -900)] {
            shift(r, PRISMA_EVM, function, by);
        }
        shift(r, PRISMA_SOLIDITY, "buy", -20);
    });
    let rows = findings(&verdict);
    let changes: Vec<_> = rows
        .iter()
        .map(|row| row.split('|').nth(7).unwrap())
        .collect();
    assert_eq!(changes, ["+70", "+5", "-900", "-20"]);
    let markdown = verdict.markdown();
    assert!(markdown.starts_with("### Gas gate failed for profile current: 12 entries checked, 2 failures, 2 improvements\n\n| Gate |"));
    assert_eq!(
        markdown
            .lines()
            .filter(|line| line.starts_with("| "))
            .count(),
        6
    );
}

#[test]
fn bad_limits_say_what_to_write() {
    for (limits, advice) in [
        ("tolerance = -1", "`-1` is not a tolerance"),
        ("tolerance = 0.5", "such as \"0.5%\""),
        ("tolerance = 'NaN%'", "is not a tolerance"),
        ("tolerance = true", "whole gas per transaction"),
        ("call_ceiling = inf", "is not a ceiling"),
        ("ceiling = 3", "deploy_ceiling"),
    ] {
        let error = toml::from_str::<Limits>(limits).unwrap_err();
        assert!(error.message().contains(advice), "{error}");
    }
}
