//! Transfers, approvals and `transferFrom` among ten accounts, to new and existing holders.

use alloy_primitives::U256;
use prisma_scenario::{Scenario, address, args};

use crate::TEN_ACCOUNTS;

const SUPPLY: u64 = 1_000_000;

pub fn scenarios() -> Vec<Scenario> {
    vec![trading(), limits()]
}

/// Everyone pays, approves and collects from everyone else, so the balances end where they began.
fn trading() -> Scenario {
    let mut s = Scenario::new("ten accounts trade");
    s.deploy("alice", args![SUPPLY]);
    for holder in &TEN_ACCOUNTS[1..] {
        s.call("alice", "transfer", args![address(holder), SUPPLY / 10])
            .returns(args![true]);
    }
    for owner in TEN_ACCOUNTS {
        for other in TEN_ACCOUNTS.into_iter().filter(|other| *other != owner) {
            s.call(owner, "transfer", args![address(other), 70])
                .returns(args![true]);
            s.call(owner, "approve", args![address(other), 500])
                .returns(args![true]);
            s.call(
                other,
                "transferFrom",
                args![address(owner), address(other), 300],
            )
            .returns(args![true]);
            s.view("allowance", args![address(owner), address(other)])
                .returns(args![200]);
        }
    }
    for holder in TEN_ACCOUNTS {
        s.view("balanceOf", args![address(holder)])
            .returns(args![SUPPLY / 10]);
    }
    s
}

fn limits() -> Scenario {
    let mut s = Scenario::new("balances and allowances run out");
    s.deploy("alice", args![SUPPLY]);
    s.view("totalSupply", args![]).returns(args![SUPPLY]);
    s.call("bob", "transfer", args!["@alice", 1])
        .reverts_with("balance");
    s.call("alice", "transfer", args!["@bob", 1])
        .value(1)
        .reverts();
    s.call("alice", "transfer", args!["@alice", SUPPLY]);
    s.call("alice", "transfer", args!["@bob", 0]);

    s.call("alice", "approve", args!["@bob", 80]);
    s.call("alice", "approve", args!["@bob", 100]);
    s.call("carol", "transferFrom", args!["@alice", "@carol", 1])
        .reverts_with("allowance");
    s.call("bob", "transferFrom", args!["@alice", "@carol", 100]);
    s.call("bob", "transferFrom", args!["@alice", "@carol", 100])
        .reverts_with("allowance");

    s.call("carol", "approve", args!["@dave", U256::MAX]);
    s.call("dave", "transferFrom", args!["@carol", "@erin", 101])
        .reverts_with("balance");
    s.call("dave", "transferFrom", args!["@carol", "@erin", 40]);
    s.call("dave", "transferFrom", args!["@carol", "@erin", 60]);
    s.view("allowance", args!["@carol", "@dave"])
        .returns(args![U256::MAX]);
    s.call("carol", "approve", args!["@dave", 0]);
    s.call("erin", "transfer", args!["@alice", 100]);
    s.view("balanceOf", args!["@alice"]).returns(args![SUPPLY]);
    s
}
