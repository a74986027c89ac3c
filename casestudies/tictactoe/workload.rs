//! Wins for each player along every kind of line, and a draw.

use prisma_scenario::{Scenario, Value, args};

pub const PLAYERS: [&str; 2] = ["alice", "bob"];

/// A whole game: the cells in the order in which they are marked, and who wins.
pub struct Game {
    pub name: &'static str,
    pub cells: &'static [u8],
    pub winner: u8,
}

pub const GAMES: [Game; 6] = [
    Game {
        name: "the first player fills a row",
        cells: &[3, 0, 4, 1, 5],
        winner: 1,
    },
    Game {
        name: "the second player fills a column",
        cells: &[0, 1, 3, 4, 8, 7],
        winner: 2,
    },
    Game {
        name: "the first player fills a diagonal",
        cells: &[4, 1, 0, 2, 8],
        winner: 1,
    },
    Game {
        name: "the second player fills a diagonal",
        cells: &[0, 4, 1, 2, 3, 6],
        winner: 2,
    },
    Game {
        name: "the last cell wins",
        cells: &[0, 1, 2, 3, 5, 4, 7, 6, 8],
        winner: 1,
    },
    Game {
        name: "a draw",
        cells: &[4, 0, 2, 6, 3, 5, 1, 7, 8],
        winner: 0,
    },
];

pub fn scenarios(deploy: &[Value]) -> Vec<Scenario> {
    let scenario = |game: &Game| {
        let mut s = Scenario::new(game.name);
        s.deploy("alice", deploy.to_vec());
        game.play_out(&mut s, 0);
        s.view("board", args![])
            .returns(args![game.board(game.cells.len())]);
        s.view("winner", args![]).returns(args![game.winner]);
        s
    };
    GAMES.iter().map(scenario).collect()
}

impl Game {
    /// Plays what is left after `played` moves. Steps that must revert surround each move.
    pub fn play_out(&self, s: &mut Scenario, played: usize) {
        for (moves, &cell) in self.cells.iter().enumerate().skip(played) {
            let (player, other) = (PLAYERS[moves % 2], PLAYERS[(moves + 1) % 2]);
            s.call(other, "move", args![cell]).reverts_with("sender");
            match moves {
                0 => s.call(player, "move", args![9]).reverts(),
                _ => s
                    .call(player, "move", args![self.cells[moves - 1]])
                    .reverts_with("taken"),
            };
            s.call(player, "move", args![cell]);
        }
        for player in PLAYERS {
            s.call(player, "move", args![6]).reverts_with("phase");
        }
    }

    /// The board after `played` moves.
    pub fn board(&self, played: usize) -> [u8; 9] {
        let mut board = [0; 9];
        for (&cell, mark) in self.cells[..played].iter().zip([1, 2].into_iter().cycle()) {
            board[usize::from(cell)] = mark;
        }
        board
    }
}
