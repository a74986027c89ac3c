//! The win check of TicTacToe, deployed once for any number of games.

#[prisma::dapp]
pub mod rules {
    pub struct Rules;

    #[co]
    impl Rules {
        /// Whether the player who has just marked `cell` has three in a line.
        #[cross]
        fn wins(&self, board: [u8; 9], cell: u8) -> bool {
            let mark = board[cell];
            let (row, column) = (cell / 3 * 3, cell % 3);
            mark != 0
                && (Self::line(&board, mark, row, row + 1, row + 2)
                    || Self::line(&board, mark, column, column + 3, column + 6)
                    || Self::line(&board, mark, 0, 4, 8)
                    || Self::line(&board, mark, 2, 4, 6))
        }

        fn line(board: &[u8; 9], mark: u8, a: u8, b: u8, c: u8) -> bool {
            board[a] == mark && board[b] == mark && board[c] == mark
        }
    }
}
