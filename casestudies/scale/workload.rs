//! The same game twice, in each way of playing it. The second is what one more game costs.

use alloy_primitives::{B256, U256, keccak256};
use prisma_scenario::{Scenario, Value, address, args};

use crate::{chinese_checkers, ttt_channel};

const STAKE: u64 = 1_000_000_000_000_000;
const WINDOW: u64 = 86_400;
/// A TicTacToe that the first player wins.
const CELLS: [u8; 7] = [4, 1, 0, 8, 6, 3, 2];

/// Alice starts it.
struct Game {
    arguments: Vec<Value>,
    stake: u64,
    /// The steps before any channel.
    opening: Vec<Move>,
    moves: Vec<Move>,
}

#[derive(Clone)]
struct Move {
    from: &'static str,
    name: &'static str,
    arguments: Vec<Value>,
    wei: u64,
    /// The seconds before it.
    delay: u64,
}

/// For a study's folder, such as `scale/nim-channel`.
pub fn scenarios(folder: &str) -> Option<Vec<Scenario>> {
    let name = folder.strip_prefix("scale/")?;
    if name == "tictactoe-by-hand" {
        return Some(vec![ttt_channel::agreed(&CELLS)]);
    }
    let (name, way) = name.split_once('-').unwrap_or((name, "instance"));
    let game = game(name)?;
    let ways = match way {
        "deployed" => vec![("Deployed", None)],
        "instance" => vec![("Instance", None)],
        "deployed-channel" => vec![("Deployed channel", None)],
        "channel" => vec![
            ("Channel", None),
            ("Disputed halfway", Some(game.moves.len() / 2)),
            ("Disputed at once", Some(0)),
        ],
        _ => return None,
    };
    let has_ids = !way.starts_with("deployed");
    let scenario = |(title, dispute)| {
        let mut scenario = Scenario::new(title);
        if has_ids {
            scenario.deploy("house", args![]);
        }
        for id in 1..=2 {
            game.play(&mut scenario, has_ids.then_some(id), dispute);
        }
        scenario
    };
    Some(ways.into_iter().map(scenario).collect())
}

impl Game {
    /// `dispute` is the number of moves before one.
    fn play(&self, s: &mut Scenario, id: Option<u64>, dispute: Option<usize>) {
        match id {
            Some(id) => s
                .call("alice", "play", self.arguments.clone())
                .returns(args![id]),
            None => s.deploy("alice", self.arguments.clone()),
        }
        .value(self.stake);
        let with_id =
            |step: &Move| [Vec::from_iter(id.map(Value::from)), step.arguments.clone()].concat();
        let dispute = dispute.map(|moves| self.opening.len() + moves);
        for (index, step) in self.opening.iter().chain(&self.moves).enumerate() {
            if dispute == Some(index) {
                s.dispute(step.from);
                s.wait(WINDOW + 1);
            }
            if step.delay > 0 {
                s.wait(step.delay);
            }
            s.call(step.from, step.name, with_id(step)).value(step.wei);
        }
        if let Some(last) = self.moves.last() {
            s.call(last.from, last.name, with_id(last))
                .reverts_with("phase");
        }
    }
}

fn game(name: &str) -> Option<Game> {
    let free = |arguments, moves| Game {
        arguments,
        stake: 0,
        opening: Vec::new(),
        moves,
    };
    let staked = |moves| Game {
        stake: STAKE,
        opening: vec![paid("bob", "join", STAKE)],
        ..free(args!["@bob"], moves)
    };
    let in_turns = |name, moves: Vec<Vec<Value>>, players: &[&'static str]| {
        let turns = moves.into_iter().zip(players.iter().cycle());
        turns
            .map(|(arguments, from)| step(from, name, arguments))
            .collect()
    };
    let two = ["alice", "bob"];
    Some(match name {
        "tictactoe" => {
            let cells = CELLS.map(|cell| args![cell]);
            free(args!["@bob"], in_turns("move", cells.into(), &two))
        }
        "nim" => {
            let takes = [
                (1, 2),
                (0, 1),
                (1, 1),
                (0, 2),
                (1, 2),
                (0, 1),
                (1, 1),
                (1, 1),
                (0, 1),
            ];
            staked(in_turns(
                "take",
                takes.map(|(heap, count)| args![heap, count]).into(),
                &two,
            ))
        }
        "hands" => {
            let salt = keccak256("salt");
            let sealed =
                keccak256([address("alice").into_word(), B256::from(U256::ONE), salt].concat());
            staked(vec![
                step("alice", "commit", args![sealed]),
                step("bob", "reply", args![0]),
                step("alice", "open", args![1, salt]),
            ])
        }
        "checkers" => {
            let moves = in_turns(
                "move",
                chinese_checkers::moves().collect(),
                &["alice", "bob", "carol"],
            );
            free(args![["@alice", "@bob", "@carol"]], moves)
        }
        "escrow" => {
            let moves = vec![paid("bob", "pay", STAKE), step("bob", "confirm", args![])];
            free(args!["@carol", STAKE], moves)
        }
        "auction" => {
            let bids = (1..)
                .zip(["bob", "carol", "bob"])
                .map(|(n, from)| paid(from, "bid", n * STAKE));
            let close = Move {
                delay: 3601,
                ..step("alice", "close", args![])
            };
            free(args![], bids.chain([close]).collect())
        }
        _ => return None,
    })
}

fn step(from: &'static str, name: &'static str, arguments: Vec<Value>) -> Move {
    Move {
        from,
        name,
        arguments,
        wei: 0,
        delay: 0,
    }
}

fn paid(from: &'static str, name: &'static str, wei: u64) -> Move {
    Move {
        wei,
        ..step(from, name, args![])
    }
}
