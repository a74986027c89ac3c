//! Three players race their 15 pieces across the star. The star's 121 fields lie on a skewed grid
//! of 17 by 17, numbered row by row, so neighbours are 1, 16 or 17 apart.

#[prisma::dapp]
pub mod chinese_checkers {
    const SIDE: u16 = 17;
    const LAST: u16 = SIDE * SIDE - 1;

    pub struct ChineseCheckers {
        /// 0 for a free field, else the piece 1, 2 or 3 of a player.
        #[cross]
        board: [u8; 289],
        #[cross]
        moves: u32,
        #[cross]
        winner: u8,
    }

    #[co]
    impl ChineseCheckers {
        fn init(&mut self, players: [Address; 3]) {
            for player in 0..3u8 {
                let corner = home(player);
                for row in 0..5u16 {
                    for column in 0..5 - row {
                        self.board[corner + SIDE * row + column] = player + 1;
                    }
                }
            }
            loop {
                let (from, path): (u16, Vec<_>) = await_cl("move", players[self.moves % 3], || {
                    for row in self.board.chunks(SIDE.into()) {
                        println!("{row:?}");
                    }
                    (ask("From?"), ask("Path?"))
                });
                let player = (self.moves % 3) as u8;
                self.moves = self.moves.wrapping_add(1);
                let piece = player + 1;
                self.travel(piece, from, &path);
                if self.arrived(home(player), piece) {
                    self.winner = piece;
                    break;
                }
            }
        }

        /// Moves the piece on `from` along `path`: one step, or a chain of hops.
        fn travel(&mut self, piece: u8, from: u16, path: &[u16]) {
            require(self.board[from] == piece, "piece");
            self.board[from] = 0;
            let mut here = from;
            for to in path {
                let is_free = on_star(to) && self.board[to] == 0;
                require(is_free && self.reaches(here, to, path.len() == 1), "path");
                here = to;
            }
            require(here != from, "stay");
            self.board[here] = piece;
        }

        fn reaches(&self, from: u16, to: u16, may_step: bool) -> bool {
            match from.abs_diff(to) {
                2 | 32 | 34 => self.board[(from + to) / 2] != 0,
                1 | 16 | 17 => may_step,
                _ => false,
            }
        }

        /// Whether the triangle opposite a player's home is full of their pieces.
        fn arrived(&self, corner: u16, piece: u8) -> bool {
            for row in 0..5u16 {
                for column in 0..5 - row {
                    if self.board[LAST - (corner + SIDE * row + column)] != piece {
                        return false;
                    }
                }
            }
            true
        }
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

prisma::main!(
    [alice, bob, carol],
    chinese_checkers::ChineseCheckers([alice, bob, carol])
);
