//! The rules of the study `chinese-checkers`, with the board in a local.

#[prisma::dapp]
pub mod rules {
    const SIDE: u16 = 17;
    const LAST: u16 = SIDE * SIDE - 1;

    /// 0 for a free field, else the piece 1, 2 or 3 of a player.
    type Board = [u8; 289];

    /// The piece of the winner.
    #[co]
    pub fn play(players: [Address; 3]) -> u8 {
        let mut board: Board = [0; 289];
        for player in 0..3u8 {
            let corner = home(player);
            for row in 0..5u16 {
                for column in 0..5 - row {
                    board[corner + SIDE * row + column] = player + 1;
                }
            }
        }
        let mut player = 0u8;
        loop {
            let (from, path): (u16, Vec<u16>) =
                await_cl("move", players[player], || ask("From, and path?"));
            let piece = player + 1;
            require(board[from] == piece, "piece");
            board[from] = 0;
            let mut here = from;
            for to in &path {
                let is_free = on_star(to) && board[to] == 0;
                require(
                    is_free && reaches(&board, here, to, path.len() == 1),
                    "path",
                );
                here = to;
            }
            require(here != from, "stay");
            board[here] = piece;
            if arrived(&board, home(player), piece) {
                return piece;
            }
            player = piece % 3;
        }
    }

    #[co]
    fn reaches(board: &Board, from: u16, to: u16, may_step: bool) -> bool {
        match from.abs_diff(to) {
            2 | 32 | 34 => board[(from + to) / 2] != 0,
            1 | 16 | 17 => may_step,
            _ => false,
        }
    }

    /// Whether the triangle opposite a player's home is full of their pieces.
    #[co]
    fn arrived(board: &Board, corner: u16, piece: u8) -> bool {
        for row in 0..5u16 {
            for column in 0..5 - row {
                if board[LAST - (corner + SIDE * row + column)] != piece {
                    return false;
                }
            }
        }
        true
    }

    /// The first field of a player's home triangle.
    #[co]
    fn home(player: u8) -> u16 {
        match player {
            0 => 12 * SIDE + 4,
            1 => 4 * SIDE + 12,
            _ => 4 * SIDE + 4,
        }
    }

    /// The star is two large triangles, one on top of the other.
    #[co]
    fn on_star(field: u16) -> bool {
        let (row, column) = (field / SIDE, field % SIDE);
        (row >= 4 && column >= 4 && row + column <= 20)
            || (row <= 12 && column <= 12 && row + column >= 12)
    }
}
