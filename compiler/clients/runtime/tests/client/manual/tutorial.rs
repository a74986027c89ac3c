#[prisma::dapp]
pub mod tictactoe {
    pub struct TicTacToe {
        #[cross]
        players: [Address; 2],
        #[cross]
        board: [[u8; 3]; 3],
        #[cross]
        winner: u8,
        #[co]
        first_stake: U256,
        #[cl]
        has_staked: bool,
    }

    const DAY: U256 = 86_400;

    #[co]
    impl TicTacToe {
        fn init(&mut self, players: [Address; 2], goal: U256) {
            self.players = players;
            let deadline = now() + DAY;
            while balance() < goal {
                let funded = await_paid("fund", players, || self.stake()).until(deadline, "late");
                if funded.is_none() {
                    players[0].transfer(self.first_stake);
                    players[1].transfer(balance());
                    return;
                }
                if sender() == players[0] {
                    self.first_stake += value();
                }
            }
            let mut moves: u8 = 0;
            while moves < 9 && self.winner == 0 {
                let turn = moves % 2;
                match await_cl("move", players[turn], || self.choose()).within(DAY, "late") {
                    Some((x, y)) => self.place(x, y, turn + 1),
                    None => self.winner = 2 - turn,
                }
                moves += 1;
            }
            await_cl("payout", Anyone, || ());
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
            if has_line(&self.board, mark) {
                self.winner = mark;
            }
        }
    }

    #[co]
    #[cl]
    fn has_line(board: &[[u8; 3]; 3], mark: u8) -> bool {
        let line = [mark; 3];
        for i in 0..3u8 {
            if board[i] == line || [board[0][i], board[1][i], board[2][i]] == line {
                return true;
            }
        }
        [board[0][0], board[1][1], board[2][2]] == line
            || [board[0][2], board[1][1], board[2][0]] == line
    }

    #[cl]
    impl TicTacToe {
        /// The amount and the message of `fund`. `None` means "not now".
        fn stake(&mut self) -> Option<(U256, ())> {
            let amount = (!self.has_staked).then(|| ask("How much?"))?;
            self.has_staked = true;
            Some((amount, ()))
        }

        fn choose(&self) -> (u8, u8) {
            for row in self.board {
                println!("{row:?}");
            }
            ask("Row and column?")
        }
    }
}

prisma::main!(
    [alice, bob],
    tictactoe::TicTacToe([alice, bob], ask("Goal?"))
);

#[test]
fn the_winner_takes_the_stakes() -> prisma::Result {
    let alice = "200; 100; 0 0; 1 1; 2 2";
    let bob = "100; 0 0; 0 1; 0 2"; // His first move is refused.
    let end = prisma::rehearse(main, &[("alice", alice), ("bob", bob)])?;
    assert_eq!(end.gained("alice").as_i64(), 100);
    assert_eq!(end.gained("bob").as_i64(), -100);
    let game = tictactoe::TicTacToe::attach(&end.party("bob"), end.contract())?;
    assert!(tictactoe::has_line(&game.board, 1));
    Ok(())
}
