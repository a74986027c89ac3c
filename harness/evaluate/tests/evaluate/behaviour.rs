//! Variants that behave differently, or not as expected, get no gas figure.

use crate::project::{Project, QUICK};

#[track_caller]
fn plant(old: &str, new: &str, saying: &[&str]) {
    let project = Project::new();
    project
        .edit("s/Deposit.sol", old, new)
        .run(QUICK)
        .ends(1, saying);
    assert!(!project.path("reports").exists());
}

#[test]
fn a_missing_guard_is_caught() {
    plant(
        "require(msg.sender == tenant, \"sender\");",
        "",
        &[
            "s/study.toml:9: study `deposit`, scenario `the deposit comes back`, step 2",
            "handwritten: succeeds",
            "prisma-evm: reverts with \"sender\"",
        ],
    );
}

#[test]
fn another_reason_is_caught() {
    plant(
        "\"amount\"",
        "\"price\"",
        &["step 3", "with \"price\"", "with \"amount\""],
    );
}

#[test]
fn a_wrong_payment_is_caught() {
    plant(
        "send(landlord,",
        "send(tenant,",
        &["`damages are kept`, step 3", "the balance of"],
    );
}

#[test]
fn a_wrong_view_is_caught_without_a_step_that_reads_it() {
    let saying = ["step 1", "view `amount`", "returns [101]", "returns [100]"];
    plant("amount = amount_", "amount = amount_ + 1", &saying);
}

#[test]
fn a_stray_event_is_caught() {
    let logged =
        "phase = Phase.Settle; emit Paid(7); } event Paid(uint256 sum); function f() private {";
    plant(
        "phase = Phase.Settle;",
        logged,
        &["step 4", "emits Paid [] [7]", "emits nothing"],
    );
}

#[test]
fn an_endless_loop_ends_as_out_of_gas() {
    let spin = "while (amount > 0) phase = phase == Phase.Pay ? Phase.Done : Phase.Pay;";
    plant(
        "phase = Phase.Settle;",
        spin,
        &["step 4", "handwritten: halts: out of gas"],
    );
}

#[test]
fn a_failing_expectation_shows_both_values() {
    for (old, new, line, expected, actual) in [
        (
            "returns = [100]",
            "returns = [9]",
            12,
            "returns [9]",
            "returns [100]",
        ),
        (
            "\"sender\"",
            "\"phase\"",
            9,
            "reverts with \"phase\"",
            "reverts with \"sender\"",
        ),
        (
            ", reverts = \"amount\"",
            "",
            10,
            "succeeds",
            "reverts with \"amount\"",
        ),
        (
            "args = [30]",
            "args = [30], reverts = true",
            24,
            "reverts",
            "succeeds",
        ),
        (
            "args = [30]",
            "args = [101]",
            24,
            "succeeds",
            "reverts with \"Panic(0x11)\"",
        ),
        (
            "gained = -30",
            "gained = 30",
            26,
            "gained 30 wei",
            "gained -30 wei",
        ),
    ] {
        let values = format!("expected: {expected}\n  actual:   {actual}");
        let saying = [&format!("s/study.toml:{line}: ")[..], &values];
        Project::new()
            .edit("s/study.toml", old, new)
            .run(QUICK)
            .ends(1, &saying);
    }
}

#[test]
fn a_reference_may_give_other_reasons_but_not_other_outcomes() {
    let project = Project::new();
    project.configure("[references]\ntheirs = \"Theirs.sol\"\nlater = \"Later.sol\"");
    project.write(
        "s/Theirs.sol",
        project
            .read("s/Deposit.sol")
            .replace("\"amount\"", "\"price\""),
    );
    project.write("s/Later.sol", "pragma solidity ^0.9.0; contract Later {}");
    let arguments = format!("{QUICK},theirs,later");
    project
        .run(&arguments)
        .ends(0, &["theirs", "`later` needs another solc"]);
    project.edit("s/Theirs.sol", "msg.value == amount", "msg.value > 0");
    project
        .run(&arguments)
        .ends(1, &["step 3", "theirs: succeeds"]);
}

#[test]
fn helpers_come_first_and_are_not_measured() {
    let project = Project::new();
    project.write(
        "s/Tenant.sol",
        "interface Payee { function pay() external payable; }
        contract Tenant {
            Payee public payee;
            function choose(Payee next) external { payee = next; }
            function forward() external payable { payee.pay{value: msg.value}(); }
        }",
    );
    project.configure(
        r#"[helpers]
        proxy = "Tenant.sol"
        [[scenario]]
        name = "through a helper"
        steps = [
          { from = "a", to = "proxy", call = "choose", args = ["@contract"] },
          { from = "a", deploy = ["@proxy", 5], value = 1, reverts = true },
          { from = "a", deploy = ["@proxy", 5] },
          { to = "proxy", view = "payee", returns = ["@contract"] },
          { from = "a", to = "proxy", call = "forward", value = 5 },
          { from = "a", send = 1, reverts = true },
          { balance = "@contract", gained = 5 },
        ]"#,
    );
    project.run(QUICK).ends(0, &[]);
    let rows = project.read("reports/partial/legacy/transactions.csv");
    let steps = rows
        .lines()
        .filter_map(|row| row.strip_prefix("deposit,through a helper,"));
    let steps: Vec<_> = steps
        .filter_map(|row| Some(row.split_once(",handwritten")?.0))
        .collect();
    assert_eq!(steps, ["2,deploy", "3,deploy", "6,receive"]);
}

#[test]
fn a_helper_may_be_written_in_prisma() {
    let project = Project::new();
    project.write(
        "s/tally.rs",
        "#[prisma::dapp] pub mod tally {
            pub struct Tally { #[cross] sum: i8 }
            #[co] impl Tally { #[cross] fn add(&mut self, n: i8) { self.sum += n; } }
        }",
    );
    let steps = r#"{ from = "a", to = "tally", call = "add", args = [-3] },
        { to = "tally", view = "sum", returns = [-3] }"#;
    project.configure("[helpers]\ntally = \"tally.rs\"").edit(
        "s/study.toml",
        "{ wait = 3600 }",
        steps,
    );
    project.run(QUICK).ends(0, &[]);
    assert!(
        !project
            .read("reports/partial/legacy/transactions.csv")
            .contains(",add,")
    );
}
