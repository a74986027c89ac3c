//! Ten backers, with the goal met and missed.

use prisma_scenario::{Scenario, address, args};

use crate::TEN_ACCOUNTS;

const DURATION: u64 = 3600;
/// The backers pledge 10, 20, ..., 100.
const RAISED: u64 = 550;

pub fn scenarios() -> Vec<Scenario> {
    vec![met(), missed(), reentered()]
}

fn met() -> Scenario {
    let mut s = closed_campaign("the goal is met", RAISED);
    s.gained("@owner", RAISED);
    s.call("alice", "refund", args![]).reverts_with("phase");
    s
}

fn missed() -> Scenario {
    let mut s = closed_campaign("the goal is missed", RAISED + 1);
    s.call("owner", "refund", args![]).reverts_with("sender");
    for backer in TEN_ACCOUNTS {
        s.call(backer, "refund", args![]);
        s.gained(address(backer), 0);
        let reason = if backer == "judy" { "phase" } else { "sender" };
        s.call(backer, "refund", args![]).reverts_with(reason);
    }
    s.gained("@owner", 0);
    s
}

fn reentered() -> Scenario {
    let mut s = Scenario::new("a backer re-enters its refund");
    s.deploy("owner", args![1000, DURATION]);
    s.call("alice", "fund", args![]).value(30);
    s.call("alice", "fund", args![]).value(30);
    s.call("bob", "fund", args!["@contract"])
        .to("greedy")
        .value(40);
    s.wait(DURATION);
    s.call("alice", "close", args![]);
    s.call("bob", "refund", args!["@contract"]).to("greedy");
    s.gained("@greedy", 40);
    s.call("alice", "refund", args![]);
    s.gained("@alice", 0);
    s
}

fn closed_campaign(name: &str, goal: u64) -> Scenario {
    let mut s = Scenario::new(name);
    s.deploy("owner", args![goal, DURATION]);
    for (backer, pledge) in TEN_ACCOUNTS.into_iter().zip((10..).step_by(10)) {
        s.call(backer, "fund", args![]).value(pledge);
        s.view("pledges", args![address(backer)])
            .returns(args![pledge]);
    }
    s.view("total", args![]).returns(args![RAISED]);
    s.wait(DURATION - 1);
    s.call("owner", "close", args![]).reverts_with("sender");
    s.call("alice", "refund", args![]).reverts_with("phase");
    s.wait(1);
    s.call("alice", "fund", args![])
        .value(1)
        .reverts_with("sender");
    s.call("owner", "close", args![]);
    s.call("owner", "close", args![]).reverts_with("phase");
    s.call("alice", "fund", args![])
        .value(1)
        .reverts_with("phase");
    s
}
