//! Disputes at several depths, overridden and not, then played out on chain.

use alloy_primitives::{Address, B256, keccak256};
use prisma_scenario::{CHAIN_ID, Scenario, Value, address, args, contract_address};

use crate::tictactoe::{GAMES, Game, PLAYERS};
use crate::{signatures, word};

const TIMEOUT: u64 = 3600;

pub fn scenarios() -> Vec<Scenario> {
    // For each game, the versions that are posted.
    let posts: [&[usize]; 6] = [&[], &[2], &[1, 4], &[6], &[3, 5, 9], &[4, 7]];
    GAMES
        .iter()
        .zip(posts)
        .map(|(game, posts)| dispute(game, posts))
        .collect()
}

/// Two games that the first player wins with these cells, off chain and without a quarrel.
pub fn agreed(cells: &'static [u8]) -> Scenario {
    let game = Game {
        name: "Channel by hand",
        cells,
        winner: 1,
    };
    let mut s = Scenario::new(game.name);
    for deployer in ["carol", "dave"] {
        let ending = post(&game, cells.len(), contract_address(deployer), PLAYERS);
        s.deploy(deployer, args![["@alice", "@bob"]]);
        s.call("alice", "dispute", args![]);
        s.call("alice", "post", ending);
        s.wait(TIMEOUT + 1);
        s.call("alice", "resume", args![]);
    }
    s
}

fn dispute(game: &Game, posts: &[usize]) -> Scenario {
    let mut s = Scenario::new(format!("{} after posts {posts:?}", game.name));
    let channel = contract_address("alice");
    let signed = |version| post(game, version, channel, PLAYERS);
    let last = game.cells.len();

    s.deploy("alice", args![["@alice", "@bob"]]);
    s.call("alice", "post", signed(1)).reverts_with("phase");
    s.call("carol", "dispute", args![]).reverts_with("sender");
    s.call("alice", "dispute", args![]);
    s.call("bob", "dispute", args![]).reverts_with("phase");

    s.call("carol", "post", signed(1)).reverts_with("sender");
    for (channel, signers) in [
        (channel, ["alice"; 2]),
        (channel, ["bob"; 2]),
        (address("another"), PLAYERS),
    ] {
        s.call("alice", "post", post(game, last, channel, signers))
            .reverts_with("signature");
    }
    for (&version, player) in posts.iter().zip(PLAYERS.iter().cycle()) {
        s.call(player, "post", signed(version));
        s.call(player, "post", signed(version))
            .reverts_with("stale");
        s.call(player, "post", signed(version - 1))
            .reverts_with("stale");
    }

    s.wait(TIMEOUT);
    s.call("bob", "resume", args![]).reverts_with("sender");
    s.call("alice", "move", args![0]).reverts_with("phase");
    s.wait(1);
    s.call("bob", "post", signed(last)).reverts_with("sender");
    s.call("bob", "resume", args![]);
    s.call("bob", "post", signed(last)).reverts_with("phase");

    game.play_out(&mut s, posts.last().copied().unwrap_or(0));
    s.view("game", args![])
        .returns(args![args![game.board(last), last, game.winner]]);
    s
}

/// The arguments of `post` for the state after `version` moves.
fn post(game: &Game, version: usize, channel: Address, signers: [&str; 2]) -> Vec<Value> {
    let board = game.board(version);
    let winner = if version == game.cells.len() {
        game.winner
    } else {
        0
    };
    let mut words = vec![word(CHAIN_ID), channel.into_word().0];
    words.extend(board.into_iter().chain([version as u8, winner]).map(word));
    let hash: B256 = keccak256(words.concat());
    args![args![board, version, winner], signatures(&signers, hash)]
}
