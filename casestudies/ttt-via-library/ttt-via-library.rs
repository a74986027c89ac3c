//! TicTacToe that leaves the win check to a deployed library.

#[path = "../ttt-library/ttt-library.rs"]
mod library;

#[prisma::dapp]
pub mod tictactoe {
    pub struct TicTacToeViaLibrary {
        #[cross]
        board: [u8; 9],
        #[cross]
        winner: u8,
    }

    #[interface]
    trait Rules {
        fn wins(&self, board: [u8; 9], cell: u8) -> bool;
    }

    #[co]
    impl TicTacToeViaLibrary {
        fn init(&mut self, players: [Address; 2], rules: Address) {
            for moves in 0..9u8 {
                let cell: u8 = await_cl("move", players[moves % 2], || {
                    ask(&format!("{:?} Cell?", self.board))
                });
                require(self.board[cell] == 0, "taken");
                let mark = moves % 2 + 1;
                self.board[cell] = mark;
                if Rules::at(rules).wins(self.board, cell) {
                    self.winner = mark;
                    break;
                }
            }
        }
    }
}

prisma::main!(
    [alice, bob],
    tictactoe::TicTacToeViaLibrary([alice, bob], library::rules::Rules::deploy())
);
