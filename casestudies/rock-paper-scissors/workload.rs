//! All nine pairs of hands, opened in time and not.

use alloy_primitives::{B256, keccak256};
use prisma_scenario::{Scenario, args};

use crate::word;

const HANDS: [&str; 3] = ["rock", "paper", "scissors"];
const TIMEOUT: u64 = 3600;

const DRAW: u8 = 1;
const CHALLENGER_WINS: u8 = 2;
const HOST_WINS: u8 = 3;
/// By the challenger's hand, then the host's.
const OUTCOMES: [[u8; 3]; 3] = [
    [DRAW, HOST_WINS, CHALLENGER_WINS],
    [CHALLENGER_WINS, DRAW, HOST_WINS],
    [HOST_WINS, CHALLENGER_WINS, DRAW],
];

pub fn scenarios() -> Vec<Scenario> {
    let pairs = (0..3).flat_map(|hand| (0..3).map(move |reply| (hand, reply)));
    pairs
        .flat_map(|(hand, reply)| [opened(hand, reply), timed_out(hand, reply)])
        .collect()
}

fn opened(hand: usize, reply: usize) -> Scenario {
    let (mut s, salt) = replied(hand, reply, "opened");
    s.wait(TIMEOUT);
    s.call("host", "timeout", args![]).reverts_with("sender");
    s.call("host", "open", args![hand, salt])
        .reverts_with("sender");
    s.call("alice", "open", args![(hand + 1) % 3, salt])
        .reverts_with("commitment");
    s.call("alice", "open", args![hand, salt]);
    s.wait(1);
    s.call("host", "timeout", args![]).reverts_with("phase");
    s.view("outcome", args![])
        .returns(args![OUTCOMES[hand][reply]]);
    s
}

fn timed_out(hand: usize, reply: usize) -> Scenario {
    let (mut s, salt) = replied(hand, reply, "not opened");
    s.wait(TIMEOUT + 1);
    s.call("alice", "open", args![hand, salt])
        .reverts_with("sender");
    s.call("host", "timeout", args![]);
    s.call("alice", "open", args![hand, salt])
        .reverts_with("phase");
    s.view("outcome", args![]).returns(args![HOST_WINS]);
    s
}

fn replied(hand: usize, reply: usize, ending: &str) -> (Scenario, B256) {
    let mut s = Scenario::new(format!(
        "{} against {}, {ending}",
        HANDS[hand], HANDS[reply]
    ));
    let salt = keccak256(&s.name);
    let commitment = keccak256([word(hand as u64), salt.0].concat());
    s.deploy("host", args![]);
    s.call("host", "reply", args![reply]).reverts_with("phase");
    s.call("host", "commit", args![commitment])
        .reverts_with("sender");
    s.call("alice", "commit", args![commitment]);
    s.call("bob", "commit", args![commitment])
        .reverts_with("phase");
    s.call("alice", "reply", args![reply])
        .reverts_with("sender");
    s.call("host", "reply", args![HANDS.len()]).reverts();
    s.call("host", "reply", args![reply]);
    (s, salt)
}
