//! A dApp that nothing uses, with a field that nothing reads: it must compile without a warning.

#[prisma::dapp]
pub mod tictactoe {
    use prisma::prelude::*;

    pub struct TicTacToe {
        #[cross]
        players: [Address; 2],
        #[cross]
        board: [[u8; 3]; 3],
        #[cross]
        winner: u8,
        #[cl]
        games_played: u32,
    }

    #[co]
    impl TicTacToe {
        fn init(&mut self, players: [Address; 2], goal: U256) {
            self.players = players;
            while balance() < goal {
                await_paid("fund", |_| true, || (ask("How much?"), ()));
            }
            let mut moves: u8 = 0;
            while moves < 9 && self.winner == 0 {
                let turn = moves % 2;
                let (x, y): (u8, u8) =
                    await_cl("move", |a| a == self.players[turn], || self.choose());
                self.place(x, y, turn + 1);
                moves += 1;
            }
            await_cl("payout", |_| true, || ());
            if self.winner == 0 {
                self.players[0].transfer(balance() / 2);
                self.players[1].transfer(balance());
            } else {
                self.players[self.winner - 1].transfer(balance());
            }
        }

        fn place(&mut self, x: u8, y: u8, mark: u8) {
            require(self.board[x][y] == 0, "taken");
            self.board[x][y] = mark;
            // ... sets self.winner
        }
    }

    #[cl]
    impl TicTacToe {
        fn choose(&mut self) -> (u8, u8) {
            println!("{:?}", self.board);
            (ask("x?"), ask("y?"))
        }
    }
}
