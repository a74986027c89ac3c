//! Nim in a generated channel. Bo moves first, on heaps of 3 and 4.

use crate::nim::nim::Nim;
use crate::nims;
use crate::player::{Network, Player, address, free_sockets, wait_until};
use prisma::prelude::U256;

const PROMPT: &str = "Heap and count?";

/// Ann has deployed, and this is what both pass as `--at`.
fn host(network: &Network, options: &[&str]) -> (Player, String) {
    for name in ["ann", "bo"] {
        network.anvil.fund(address(name));
    }
    let guest = format!("bo={}", address("bo"));
    let mut ann = network.play("nim", "ann", &[options, &["--party", &guest]].concat());
    let contract = ann.deployed();
    (ann, contract)
}

/// A prompt ends its line only when it is answered, so a typo shows that it is there.
fn await_turn(player: &mut Player) {
    player.answer("?");
    player.line_with(PROMPT);
}

fn sent(network: &Network) -> [u64; 2] {
    ["ann", "bo"].map(|name| network.anvil.sent_by(address(name), "latest"))
}

fn let_the_window_pass(network: &Network) {
    network.anvil.call("evm_increaseTime", "86500");
    network.anvil.call("evm_mine", "");
}

pub fn players_come_back() {
    let (network, [first, second]) = (Network::start(), free_sockets());
    let (mut ann, contract) = host(&network, &["--listen", &first, "--peer", &second]);
    let start = |name, own: &str, other: &str| {
        let options = ["--listen", own, "--peer", other, "--at", &contract];
        network.play("nim", name, &options)
    };
    let mut bo = start("bo", &second, &first);
    bo.answer("0 1");
    await_turn(&mut ann);
    drop(bo);
    ann.answer("1 9");
    ann.line_with("was refused: count");

    let mut bo = start("bo", &second, &first);
    ann.answer("1 3");
    await_turn(&mut bo);
    drop(ann);
    bo.answer("0 2");
    let mut ann = start("ann", &first, &second);
    ann.answer("1 1");
    for output in [ann.finish(0), bo.finish(0)] {
        assert!(output.contains("heaps: [0, 0]"), "{output}");
    }
    // The deployment and the log, and the stake.
    assert_eq!(sent(&network), [2, 1]);
}

pub fn no_link() {
    let network = Network::start();
    let (mut ann, contract) = host(&network, &[]);
    let mut bo = network.play("nim", "bo", &["--at", &contract]);
    ann.answer("1 4");
    bo.answer("0 3");
    let reasons = [&mut ann, &mut bo].map(|it| it.line_with("goes on chain"));
    assert!(reasons.concat().contains("no link"), "{reasons:?}");
    wait_until(|| sent(&network).iter().sum::<u64>() > 2);
    let_the_window_pass(&network);
    for output in [ann.finish(0), bo.finish(0)] {
        assert!(output.contains("heaps: [0, 0]"), "{output}");
    }
}

pub fn silence() {
    let (network, [first, second]) = (Network::start(), free_sockets());
    let (mut ann, contract) = host(&network, &["--listen", &first, "--peer", &second]);
    let options = ["--listen", &second, "--peer", &first, "--at", &contract];
    let mut bo = network.play("nim", "bo", &options);
    bo.answer("0 3");
    await_turn(&mut ann);
    drop(bo);
    let mut bo = network.play("nim", "bo", &[&options[..], &["--silence", "1"]].concat());
    bo.line_with("the others were silent");
    ann.line_with("`take` is gone");
    let_the_window_pass(&network);
    ann.answer("1 4");
    for output in [ann.finish(0), bo.finish(0)] {
        assert!(output.contains("heaps: [0, 0]"), "{output}");
    }
}

/// While Ann thinks about the first game, Bo disputes the second with the empty log.
pub fn two_games() {
    let (network, [socket]) = (Network::start(), free_sockets());
    let [host, guest] = ["ann", "bo"].map(|name| {
        network.anvil.fund(address(name));
        network.party(name).answering("1 1; 1 1")
    });
    let mut games = nims::game::Nim::deploy(&host).unwrap();
    let attach = |party| nims::game::Nim::attach(party, games.address()).unwrap();
    let (lobby, elsewhere) = (attach(&guest), tempfile::tempdir().unwrap());
    let forgetful = attach(&network.party("bo").saving_in(elsewhere.path()));
    let mut joined = [1, 2].map(|id| {
        games.play(guest.address(), U256::from(1)).unwrap();
        lobby.instance(id).unwrap()
    });
    let peer = guest.listen("127.0.0.1:0").unwrap().to_string();
    guest.add_peer(&socket).unwrap();
    for game in &mut joined {
        game.step().unwrap();
    }
    let contract = games.address().to_string();
    let options = ["--listen", &socket, "--peer", &peer, "--at", &contract];
    let mut ann = network.play("nims", "ann", &options);
    ann.answer("0 1\n0 1");
    let heaps =
        |id: usize, party: &nims::game::Nim| party.instances().unwrap()[id - 1].local("heaps");
    for id in [2, 1] {
        wait_until(|| joined[id - 1].step().unwrap() && heaps(id, &lobby) == Some([4u8, 6]));
        ann.answer(if id == 2 { "0 1" } else { "?" });
    }
    ann.line_with("`?`");
    forgetful.instance(2).unwrap().step().unwrap();
    wait_until(|| heaps(2, &forgetful).is_some_and(|it| it[1] == 6));
}

/// Bo has lost his files, so his dispute has the empty log.
pub fn tower() {
    let (network, [first, second, third]) = (Network::start(), free_sockets());
    let [player, account] = ["ann", "cy"].map(|it| address(it).to_string());
    network.anvil.fund(address("cy"));
    let peers = ["--listen", &first, "--peer", &second, "--peer", &third];
    let (mut ann, contract) = host(&network, &[&peers[..], &["--tower", &account]].concat());
    let at = ["--at", &contract];
    let watching = ["--listen", &third, "--watch", &player];
    let mut tower = network.play("nim", "cy", &[&at[..], &watching].concat());
    let linked = ["--listen", &second, "--peer", &first];
    let mut bo = network.play("nim", "bo", &[&at[..], &linked].concat());
    bo.answer("0 1");
    await_turn(&mut ann);
    wait_until(|| network.channel_logs("cy").count() == 1);
    drop((ann, bo));
    for name in ["ann", "bo"] {
        (network.channel_logs(name)).for_each(|it| std::fs::remove_file(it).unwrap());
    }

    let _bo = network.play("nim", "bo", &at);
    tower.line_with("Answered a stale log");
    let contract: prisma::Invitation = contract.parse().unwrap();
    let game = Nim::attach(&network.party("reader"), contract).unwrap();
    assert_eq!(game.heaps, [2, 4]);
}
