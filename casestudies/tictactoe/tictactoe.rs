//! Two players take turns. Cells count from 0 to 8 and hold 0, or the mark 1 or 2 of a player.

#[prisma::dapp]
pub mod tictactoe {
    pub struct TicTacToe {
        #[cross]
        board: [u8; 9],
        #[cross]
        winner: u8,
    }

    #[co]
    impl TicTacToe {
        fn init(&mut self, players: [Address; 2]) {
            for moves in 0..9u8 {
                let cell: u8 = await_cl("move", players[moves % 2], || {
                    ask(&format!("{:?} Cell?", self.board))
                });
                require(self.board[cell] == 0, "taken");
                let mark = moves % 2 + 1;
                self.board[cell] = mark;
                if self.wins(cell, mark) {
                    self.winner = mark;
                    break;
                }
            }
        }

        /// Whether `mark` fills the row or the column of `cell`, or a diagonal.
        fn wins(&self, cell: u8, mark: u8) -> bool {
            let (row, column) = (cell / 3 * 3, cell % 3);
            self.line(mark, row, row + 1, row + 2)
                || self.line(mark, column, column + 3, column + 6)
                || self.line(mark, 0, 4, 8)
                || self.line(mark, 2, 4, 6)
        }

        fn line(&self, mark: u8, a: u8, b: u8, c: u8) -> bool {
            self.board[a] == mark && self.board[b] == mark && self.board[c] == mark
        }
    }
}

prisma::main!([alice, bob], tictactoe::TicTacToe([alice, bob]));
