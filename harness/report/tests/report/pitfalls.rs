//! What users of other gas tools have reported.

use prisma_report::gate::{Limits, Scope, Snapshot, check};
use prisma_report::*;

use crate::fixtures::*;

#[test]
fn a_filtered_run_neither_hides_a_regression_nor_drops_other_entries() {
    let mut snapshot = accepted(&sample());
    let mut all = sample();
    shift(&mut all, PRISMA_EVM, "buy", 10);
    let filtered = results(all.studies[..1].to_vec());

    let verdict = check(&snapshot, &filtered, Scope::Partial, Limits::default()).unwrap();
    assert!(!verdict.passed());
    assert!(verdict.text().contains("not checked: rules\n"));

    snapshot.update(&filtered, Scope::Partial).unwrap();
    assert_eq!(snapshot, accepted(&all));
    assert!(
        check(&snapshot, &filtered, Scope::Partial, Limits::default())
            .unwrap()
            .passed()
    );
}

#[test]
fn a_removed_study_function_or_variant_fails() {
    let removals: [fn(&mut Results); 3] = [
        |r| r.studies.truncate(1),
        |r| {
            r.studies[0]
                .variants
                .iter_mut()
                .for_each(|variant| variant.transactions.truncate(3))
        },
        |r| r.studies[0].variants.truncate(2),
    ];
    for removal in removals {
        let verdict = gate("tolerance = '100%'", removal);
        assert!(!verdict.passed());
        assert!(
            findings(&verdict)
                .iter()
                .all(|row| row.contains("missing from this run"))
        );
    }
}

#[test]
fn zero_against_zero_is_no_change() {
    let mut free = study("free", &[("deploy", [0; 3]), ("go", [0; 3])]);
    free.code = Code::default();
    free.limits = toml::from_str("tolerance = '1%'\ncall_ceiling = 0").unwrap();
    let mut results = results(vec![free]);
    let snapshot = accepted(&results);
    assert!(
        check(&snapshot, &results, Scope::Complete, Limits::default())
            .unwrap()
            .passed()
    );
    assert!(
        text(&results, "current/summary.csv").contains("free,prisma-evm,0,0.00,0,0.00,0.00,0.00,")
    );
    for (path, text) in texts(&results) {
        assert!(!text.contains("NaN") && !text.contains("inf"), "{path}");
    }

    shift(&mut results, PRISMA_EVM, "go", 5);
    let verdict = check(&snapshot, &results, Scope::Complete, Limits::default()).unwrap();
    assert!(!verdict.passed() && !verdict.text().contains("inf"));
}

#[test]
fn tolerances_are_absolute_or_relative_in_each_direction() {
    // `close` is called once, for 29,700 gas.
    for (limits, last_to_pass) in [
        ("tolerance = 50", 50),
        ("tolerance = '1%'", 297),
        ("fall_tolerance = 50", -50),
        ("fall_tolerance = '1%'", -297),
    ] {
        let passes = |by: i64| gate(limits, |r| shift(r, PRISMA_SOLIDITY, "close", by)).passed();
        assert!(passes(last_to_pass), "{limits}");
        assert!(!passes(last_to_pass + last_to_pass.signum()), "{limits}");
        assert_eq!(
            passes(-100 * last_to_pass.signum()),
            last_to_pass > 0,
            "{limits}"
        );
    }
}

#[test]
fn no_report_holds_a_colour_code() {
    let mut results = sample();
    results.studies[0].name = "\u{1b}[31mred\u{1b}[0m".into();
    results.studies[0].variants[0].files.push(SourceFile {
        text: "\u{1b}[1m".into(),
        ..SourceFile::default()
    });
    let verdict = check(
        &Snapshot::default(),
        &results,
        Scope::Complete,
        Limits::default(),
    )
    .unwrap();
    let printed = [
        table(&results).unwrap(),
        verdict.text(),
        verdict.markdown(),
        accepted(&results).to_string(),
    ];
    for text in texts(&results)
        .into_iter()
        .map(|(_, text)| text)
        .chain(printed)
    {
        assert!(!text.contains('\u{1b}'), "{text}");
    }
}

#[test]
fn columns_keep_their_names_and_places() {
    let mut results = sample();
    add_variant(&mut results.studies[0], "extra", true);
    for (path, header) in [
        (
            "current/transactions.csv",
            "study,scenario,step,function,variant,outcome,gas,intrinsic,storage,code_deposit,calls_and_logs,computation,refund",
        ),
        (
            "current/summary.csv",
            "study,variant,deploy_gas,deploy_overhead_pct,call_gas,call_overhead_pct,call_overhead_min_pct,call_overhead_max_pct,runtime_bytes,calls",
        ),
        (
            "code.csv",
            "study,prisma_loc,solidity_loc,javascript_loc,cross_tier_calls,prisma_tokens,solidity_tokens,javascript_tokens",
        ),
    ] {
        assert!(text(&results, path).starts_with(header), "{path}");
    }
}
