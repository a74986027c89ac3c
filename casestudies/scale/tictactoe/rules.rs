//! The rules of the study `tictactoe`, with the board in a local.

#[prisma::dapp]
pub mod rules {
    /// The mark of the winner, or zero for a draw.
    #[co]
    pub fn play(players: [Address; 2]) -> u8 {
        let mut board = [0u8; 9];
        for moves in 0..9u8 {
            let cell: u8 = await_cl("move", players[moves % 2], || ask("Cell?"));
            require(board[cell] == 0, "taken");
            let mark = moves % 2 + 1;
            board[cell] = mark;
            if wins(&board, cell, mark) {
                return mark;
            }
        }
        0
    }

    #[co]
    fn wins(board: &[u8; 9], cell: u8, mark: u8) -> bool {
        let (row, column) = (cell / 3 * 3, cell % 3);
        line(board, mark, row, 1)
            || line(board, mark, column, 3)
            || line(board, mark, 0, 4)
            || line(board, mark, 2, 2)
    }

    #[co]
    fn line(board: &[u8; 9], mark: u8, first: u8, step: u8) -> bool {
        board[first] == mark && board[first + step] == mark && board[first + 2 * step] == mark
    }
}
