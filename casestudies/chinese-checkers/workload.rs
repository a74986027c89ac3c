//! One whole legal game, which the first player wins.

use prisma_scenario::{Scenario, Value, args};

const PLAYERS: [&str; 3] = ["alice", "bob", "carol"];

/// A move on each line: the field of a piece, then its path.
const GAME: &str = include_str!("game.txt");

/// Opening moves of the first player, whose home has its front row on the fields 208 to 212.
const ILLEGAL: [(u16, &[u16], &str); 9] = [
    (144, &[145], "piece"),     // no piece
    (80, &[79], "piece"),       // another's piece
    (208, &[209], "path"),      // onto a piece
    (225, &[224], "path"),      // off the star
    (208, &[174], "path"),      // a hop over nothing
    (208, &[191, 174], "path"), // two steps
    (225, &[191, 174], "path"), // a hop, then a step
    (225, &[191, 225], "stay"), // there and back
    (208, &[], "stay"),         // nowhere
];

pub fn moves() -> impl Iterator<Item = Vec<Value>> {
    GAME.lines().map(|line| {
        let fields: Vec<&str> = line.split(' ').collect();
        args![fields[0], fields[1..].to_vec()]
    })
}

pub fn scenarios() -> Vec<Scenario> {
    let mut s = Scenario::new("the first player wins");
    s.deploy("alice", args![["@alice", "@bob", "@carol"]]);
    s.call("bob", "move", args![80, [97]])
        .reverts_with("sender");
    s.call("alice", "move", args![289, [272]]).reverts();
    for (from, path, reason) in ILLEGAL {
        s.call("alice", "move", args![from, path.to_vec()])
            .reverts_with(reason);
    }
    for (arguments, player) in moves().zip(PLAYERS.iter().cycle()) {
        s.call(player, "move", arguments);
    }
    s.view("winner", args![]).returns(args![1]);
    for player in PLAYERS {
        s.call(player, "move", args![144, [145]])
            .reverts_with("phase");
    }
    vec![s]
}
