use prisma_report::gate::{Limits, Scope, Snapshot, check};
use prisma_report::*;

use crate::fixtures::*;

fn version_1() -> String {
    include_str!("data/snapshot-v1.toml").replace('\r', "")
}

fn version_2() -> String {
    include_str!("data/snapshot-v2.toml").replace('\r', "")
}

#[test]
fn version_2_is_read_and_written() {
    assert_eq!(Snapshot::parse(&version_2()).unwrap(), accepted(&sample()));
    assert_eq!(accepted(&sample()).to_string(), version_2());
}

#[test]
fn version_1_is_checked_on_its_totals_until_a_run_replaces_them() {
    let mut snapshot = Snapshot::parse(&version_1()).unwrap();
    let mut dearer = sample();
    shift(&mut dearer, PRISMA_EVM, "buy", 1);
    let mut one_variant = results(sample().studies[..1].to_vec());
    let skipped = one_variant.studies[0].variants.remove(2).name;
    one_variant.studies[0].skipped.push(skipped);
    for update in [&one_variant, &sample()] {
        let verdict = |run| check(&snapshot, run, Scope::Complete, Limits::default()).unwrap();
        let unchanged = sample();
        assert!(verdict(&unchanged).passed() && !verdict(&dearer).passed());
        assert!(verdict(&unchanged).text().contains("on their totals"));
        snapshot.update(update, Scope::Partial).unwrap();
        snapshot = Snapshot::parse(&snapshot.to_string()).unwrap();
    }
    assert_eq!(snapshot.to_string(), version_2());
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let saved = format!("\u{feff}{}", version_2().replace('\n', "\r\n"));
    assert_eq!(Snapshot::parse(&saved).unwrap(), accepted(&sample()));
}

#[test]
fn the_file_does_not_depend_on_the_order_of_a_run() {
    let mut results = sample();
    results.studies[0].variants.reverse();
    results.studies.reverse();
    assert_eq!(accepted(&results).to_string(), version_2());
}

#[test]
fn a_complete_update_drops_only_removed_studies_of_its_own_profile() {
    let mut snapshot = accepted(&sample());
    let mut results = sample();
    results.profile.name = "paper".into();
    snapshot.update(&results, Scope::Complete).unwrap();
    results.studies.clear();
    results.failed.push("rules".into());
    snapshot.update(&results, Scope::Complete).unwrap();
    let file = snapshot.to_string();
    assert!(file.contains(&version_2()[version_2().find("[gas.").unwrap()..]));
    assert!(file.contains("[gas.paper.rules.deploy]") && !file.contains("gas.paper.shop"));
}

#[test]
fn a_function_named_deploy_is_not_the_deployment() {
    let mut study = study(
        "factory",
        &[("deploy", [90_000; 3]), ("deploy", [30_000; 3])],
    );
    for variant in &mut study.variants {
        variant.transactions[1].kind = Kind::Call;
    }
    let file = accepted(&results(vec![study])).to_string();
    assert!(file.contains("factory.deploy]\n\"sale #1\" = { handwritten = 90000,"));
    assert!(file.contains("factory.\"deploy()\"]\n\"sale #1\" = { handwritten = 30000,"));
}

#[test]
fn a_damaged_file_is_refused_with_the_place_and_the_cause() {
    let refusal = |from: &str, to: &str| {
        Snapshot::parse(&version_2().replacen(from, to, 1))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("version = 2", "version = 3").contains("format version 3"));
    assert!(refusal("format_version = 2", "").contains("not a gas snapshot"));
    assert!(refusal("= 100000", "= -1").contains(": invalid value"));
    assert!(refusal(" #1", "").starts_with("9:1: "));
    let none = version_1().replace("transactions = 1", "transactions = 0");
    assert!(
        Snapshot::parse(&none)
            .unwrap_err()
            .to_string()
            .contains("nonzero")
    );
    assert!(refusal("[gas.", "[gaz.").contains("unknown field `gaz`"));
    assert!(refusal("[gas.", "<<<<<<< HEAD\n[gas.").ends_with("unresolved merge conflict"));
}
