//! Plays studies on anvil, with each party in a process of its own.
//!
//! A study's `main` reads the process's arguments, so this program has no test harness: it starts
//! itself as a party.

#[path = "../../../compiler/clients/runtime/tests/client/support/anvil.rs"]
mod anvil;
#[path = "../../ttt-channel/ttt-channel.rs"]
mod channel;
mod channels;
#[path = "../../../examples/nim-channel/nim.rs"]
mod nim;
#[path = "../../scale/nim-channel/game.rs"]
mod nims;
mod player;
#[path = "../../rock-paper-scissors/rock-paper-scissors.rs"]
mod rock_paper_scissors;

use player::{Network, Player, STUDY, address, free_sockets, wait_until};
use std::process::{ExitCode, Termination};

const TESTS: [(&str, fn()); 10] = [
    (
        "killed_between_commit_and_open",
        killed_between_commit_and_open,
    ),
    (
        "killed_before_the_commit_is_mined",
        killed_before_the_commit_is_mined,
    ),
    ("a_prompt_ends_with_its_step", a_prompt_ends_with_its_step),
    ("the_channel_runs_over_tcp", the_channel_runs_over_tcp),
    (
        "players_of_a_channel_come_back",
        channels::players_come_back,
    ),
    ("a_channel_without_a_link_goes_on_chain", channels::no_link),
    ("silence_in_a_channel_ends_a_prompt", channels::silence),
    ("a_prompt_guards_the_other_channels", channels::two_games),
    ("a_tower_answers_for_a_killed_player", channels::tower),
    ("unusable_options_exit_with_2", unusable_options_exit_with_2),
];

fn main() -> ExitCode {
    match std::env::var(STUDY).as_deref() {
        Ok("channel") => return channel::main().report(),
        Ok("nim") => return nim::main().report(),
        Ok("nims") => return prisma::play(&["ann"], nims::game::Nim::deploy).report(),
        Ok(_) => return rock_paper_scissors::main().report(),
        Err(_) => {}
    }
    // As much of libtest's command line as `cargo test` and nextest need.
    let (flags, filters): (Vec<String>, Vec<String>) = (std::env::args().skip(1))
        .filter(|argument| argument != "terse")
        .partition(|argument| argument.starts_with('-'));
    let has = |flag| flags.iter().any(|it| it == flag);
    for (name, test) in TESTS.into_iter().filter(|_| !has("--ignored")) {
        if has("--list") {
            println!("{name}: test");
        } else if filters.is_empty() || filters.iter().any(|it| name.contains(it)) {
            test();
            println!("test {name} ... ok");
        }
    }
    ExitCode::SUCCESS
}

fn killed_between_commit_and_open() {
    let network = Network::start();
    let mut host = network.play("rps", "bob", &[]);
    let at = ["--at", &host.invitation("old state")];
    let mut challenger = network.play("rps", "alice", &at);
    challenger.answer("paper");
    wait_until(|| network.anvil.sent_by(address("alice"), "latest") == 1);
    let twin = network.play("rps", "alice", &at).finish(1);
    assert!(twin.contains("this party is running already"), "{twin}");
    drop(challenger);

    host.answer("rock");
    wait_until(|| network.anvil.sent_by(address("bob"), "latest") == 2);
    the_challenger_returns_and_wins(&network, network.play("rps", "alice", &at), host);
}

/// The contract still waits for a commitment, so a careless client would draw a new salt.
fn killed_before_the_commit_is_mined() {
    let network = Network::start();
    let mut host = network.play("rps", "bob", &[]);
    let at = ["--at", &host.deployed()];
    network.anvil.call("evm_setAutomine", "false");
    let mut challenger = network.play("rps", "alice", &at);
    challenger.answer("paper");
    wait_until(|| network.anvil.sent_by(address("alice"), "pending") == 1);
    drop(challenger);

    let mut challenger = network.play("rps", "alice", &at);
    challenger.answer("scissors");
    challenger.line_with("Waiting for");
    network.anvil.call("evm_mine", "");
    network.anvil.call("evm_setAutomine", "true");
    host.answer("rock");
    the_challenger_returns_and_wins(&network, challenger, host);
}

fn a_prompt_ends_with_its_step() {
    let network = Network::start();
    network.anvil.fund(address("carol"));
    let mut host = network.play(
        "rps",
        "bob",
        &["--max-fee", "30gwei", "--confirmations", "0"],
    );
    let at = ["--at", &host.deployed()];
    let mut slow = network.play("rps", "carol", &at);
    slow.answer("lizard");
    slow.line_with("is not one of");
    let mut challenger = network.play("rps", "alice", &[at[0], at[1], "--trust-address"]);
    challenger.answer("paper");
    slow.line_with("`commit` is gone");
    host.answer("rock");
    for player in [challenger, host, slow] {
        assert!(player.finish(0).contains("ChallengerWins"));
    }
}

fn the_challenger_returns_and_wins(network: &Network, challenger: Player, host: Player) {
    let (challenger, host) = (challenger.finish(0), host.finish(0));
    assert!(!challenger.contains("scissors?"), "{challenger}");
    for output in [challenger, host] {
        assert!(output.contains("ChallengerWins"), "{output}");
    }
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 2);
}

fn the_channel_runs_over_tcp() {
    let network = Network::start();
    let [first, second] = free_sockets();
    let peer = format!("bob={}", address("bob"));
    let options = ["--listen", &first, "--peer", &second, "--party", &peer];
    let mut alice = network.play("channel", "alice", &options);
    let options = [
        "--listen",
        &second,
        "--peer",
        &first,
        "--at",
        &alice.deployed(),
    ];
    let mut bob = network.play("channel", "bob", &options);
    alice.answer("0\n1\n2");
    bob.answer("3\n4");

    let sent = || ["alice", "bob"].map(|name| network.anvil.sent_by(address(name), "latest"));
    let party = network.party("carol");
    let contract: prisma::Invitation = options[5].parse().unwrap();
    let channel = channel::channel::TicTacToeChannel::attach(&party, contract).unwrap();
    wait_until(|| channel.game().unwrap().moves == 5);
    network.anvil.call("evm_increaseTime", "4000");
    network.anvil.call("evm_mine", "");
    for output in [alice.finish(0), bob.finish(0)] {
        assert!(output.contains("winner: 1"), "{output}");
    }
    // No move went on chain. Both may have raced for the dispute, the post and the resumption.
    assert!(sent()[0] <= 4 && sent()[1] <= 3, "{:?}", sent());
}

fn unusable_options_exit_with_2() {
    let network = Network::start();
    let nobody = address("carol").to_string();
    let hash = prisma::prelude::B256::ZERO.to_string();
    let cases: [(&[&str], &str); 10] = [
        (&["--at", &nobody], "there is no contract at"),
        (&["--at", "0x12"], "40 hex digits"),
        (&["--at", &hash], "has no transaction"),
        (&["--at", &hash, "--trust-address"], "takes an address"),
        (&["--confirmations", "many"], "`safe` or `finalized`"),
        (&["--max-fee", "0.5"], "30gwei"),
        (&["--peer", "nowhere"], "HOST:PORT"),
        (&["--watch", &nobody], "--at"),
        (&["--tower", &nobody], "--peer"),
        (&["--keystore", "missing.json"], "keystore missing.json"),
    ];
    for (options, expected) in cases {
        let output = network.play("rps", "bob", options).finish(2);
        assert!(output.contains(expected), "{output}");
    }
}
