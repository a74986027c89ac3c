//! The gate finds a line again after the source was edited.

use prisma_report::gate::{Limits, Scope, Snapshot, check};
use prisma_report::*;

use crate::fixtures::*;

/// Gives `close` of prisma-evm these lines, numbered from 1.
fn with_lines(lines: &[(&str, u64)]) -> Results {
    let mut results = sample();
    let line = |(number, (text, gas)): (usize, &(&str, u64))| Line {
        file: "shop.rs".into(),
        line: Some(number),
        text: text.to_string(),
        gas: [("close".into(), *gas)].into(),
    };
    results.studies[0].variants[2].lines = (1..).zip(lines).map(line).collect();
    results
}

fn verdict(before: &[(&str, u64)], now: &[(&str, u64)]) -> String {
    let before = Results::from_json(&text(&with_lines(before), "current/results.json")).unwrap();
    let mut now = with_lines(now);
    shift(&mut now, PRISMA_EVM, "close", 1);
    let snapshot = Snapshot::of(before).unwrap();
    let verdict = check(&snapshot, &now, Scope::Complete, Limits::default());
    verdict.unwrap().text()
}

#[test]
fn moved_repeated_edited_and_removed_lines_are_told_apart() {
    let before = [
        ("count += 1;", 100),
        ("self.total += amount;", 5_000),
        ("emit(Closed {});", 700),
        ("pay(owner);", 9_000),
    ];
    let now = [
        ("pay(owner);", 9_000),
        ("count += 1;", 2_000),
        ("count += 1;", 100),
        ("self.total += amount * 2;", 5_040),
    ];
    let said = verdict(&before, &now);
    let rows = said.lines().filter(|row| row.starts_with("shop"));
    let rows =
        Vec::from_iter(rows.map(|row| Vec::from_iter(row.split_whitespace().skip(3)).join(" ")));
    assert_eq!(
        rows,
        [
            "shop.rs:2 count += 1; - 2,000 +2,000",
            "formerly shop.rs:3 emit(Closed {}); 700 - -700",
            "shop.rs:4 self.total += amount * 2; 5,000 5,040 +40",
        ]
    );
}

#[test]
fn results_of_a_release_without_lines_still_give_the_parts() {
    let said = verdict(&[], &[("pay(owner);", 9_000)]);
    assert!(said.contains("intrinsic and calldata +1"), "{said}");
    assert!(
        said.contains("have no gas by line") && !said.contains("shop.rs"),
        "{said}"
    );
}
