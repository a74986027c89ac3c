use prisma::prelude::*;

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
        has_staked: bool,
    }

    const DAY: U256 = 86_400;

    #[co]
    impl TicTacToe {
        fn init(&mut self, players: [Address; 2], goal: U256) {
            self.players = players;
            let mut deadline = now() + DAY;
            let mut first_stake: U256 = 0;
            while balance() < goal {
                select! {
                    _ = await_paid("fund", |a| players.contains(&a), || self.stake()) => {
                        if sender() == players[0] {
                            first_stake += value();
                        }
                    }
                    _ = await_cl("late", |_| now() > deadline, || ()) => {
                        players[0].transfer(first_stake);
                        players[1].transfer(balance());
                        return;
                    }
                }
            }
            let mut moves: u8 = 0;
            while moves < 9 && self.winner == 0 {
                let turn = moves % 2;
                deadline = now() + DAY;
                select! {
                    (x, y) = await_cl("move", |a| a == players[turn], || self.choose()) => {
                        self.place(x, y, turn + 1);
                    }
                    _ = await_cl("late", |_| now() > deadline, || ()) => self.winner = 2 - turn,
                }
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

        pub fn client(&mut self) -> Result {
            self.run()?;
            let mark = if me() == self.players[0] { 1 } else { 2 };
            match has_line(&self.board, mark) {
                true => println!("You won."),
                false if self.winner == 0 => println!("A draw."),
                false => println!("You lost."),
            }
            Ok(())
        }
    }
}

fn main() -> Exit {
    use tictactoe::TicTacToe;
    let deploy = |host: &_| TicTacToe::deploy(host, [me(), address_of("bob")], ask("Goal?"));
    play_with(&["alice", "bob"], deploy, TicTacToe::client)
}

#[test]
fn the_winner_takes_the_stakes() -> Result {
    let alice = "200; 100; 0 0; 1 1; 2 2";
    let bob = "100; 0 0; 0 1; 0 2"; // His first move is refused.
    let end = rehearse(main, &[("alice", alice), ("bob", bob)])?;
    assert_eq!(end.gained("alice").as_i64(), 100);
    assert_eq!(end.gained("bob").as_i64(), -100);
    Ok(())
}
