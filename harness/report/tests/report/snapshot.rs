use prisma_report::gate::{Scope, Snapshot};
use prisma_report::*;

use crate::fixtures::*;

fn version_1() -> String {
    include_str!("data/snapshot-v1.toml").replace('\r', "")
}

#[test]
fn version_1_is_read_and_written() {
    assert_eq!(Snapshot::parse(&version_1()).unwrap(), accepted(&sample()));
    assert_eq!(accepted(&sample()).to_string(), version_1());
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let saved = format!("\u{feff}{}", version_1().replace('\n', "\r\n"));
    assert_eq!(Snapshot::parse(&saved).unwrap(), accepted(&sample()));
}

#[test]
fn the_file_does_not_depend_on_the_order_of_a_run() {
    let mut results = sample();
    results.studies[0].variants.reverse();
    results.studies.reverse();
    assert_eq!(accepted(&results).to_string(), version_1());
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
    assert!(file.starts_with(&version_1()));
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
    assert!(file.contains("factory.deploy]\nhandwritten = { gas = 90000,"));
    assert!(file.contains("factory.\"deploy()\"]\nhandwritten = { gas = 30000,"));
}

#[test]
fn a_damaged_file_is_refused_with_the_place_and_the_cause() {
    let refusal = |from: &str, to: &str| {
        Snapshot::parse(&version_1().replacen(from, to, 1))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("version = 1", "version = 2").contains("format version 2"));
    assert!(refusal("format_version = 1", "").contains("not a gas snapshot"));
    assert!(refusal("gas = 100000", "gas = -1").starts_with("6:23: invalid value"));
    assert!(refusal("transactions = 1", "transactions = 0").contains("nonzero"));
    assert!(refusal("[gas.", "[gaz.").contains("unknown field `gaz`"));
    assert!(refusal("[gas.", "<<<<<<< HEAD\n[gas.").ends_with("unresolved merge conflict"));
}
