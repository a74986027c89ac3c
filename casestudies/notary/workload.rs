//! Documents of 0 to 99 bytes.

use alloy_primitives::{Address, B256, Bytes, keccak256};
use prisma_scenario::{Scenario, address, args};

pub fn scenarios() -> Vec<Scenario> {
    let mut s = Scenario::new("documents of 0 to 99 bytes");
    s.deploy("notary", args![]);
    for size in 0..100 {
        notarize(&mut s, "alice", (1..=size).collect());
        s.wait(60);
    }
    let known = Bytes::from([1, 2, 3]);
    s.call("alice", "notarize", args![known.clone()])
        .reverts_with("known");
    s.call("bob", "notarize", args![known.clone()])
        .value(1)
        .reverts();
    notarize(&mut s, "bob", known);
    s.view("records", args![B256::ZERO])
        .returns(args![args![Address::ZERO, 0, Bytes::new()]]);
    vec![s]
}

fn notarize(s: &mut Scenario, owner: &str, data: Bytes) {
    let key = keccak256([&address(owner)[..], &data].concat());
    let record = args![address(owner), s.now(), data.clone()];
    s.call(owner, "notarize", args![data]).returns(args![key]);
    s.view("records", args![key]).returns(args![record]);
}
