//! TicTacToe in a state channel. The players sign each state off chain. In a dispute they post the
//! newest one that both have signed, and after a timeout the game goes on from there.

#[prisma::dapp]
pub mod channel {
    use prisma::prelude::*;

    const TIMEOUT: U256 = 3600;

    pub struct TicTacToeChannel {
        #[cross]
        game: Game,
        #[cross]
        deadline: u64,
    }

    /// The number of moves is the version of a state.
    #[co]
    #[cl]
    pub struct Game {
        board: [u8; 9],
        moves: u8,
        winner: u8,
    }

    #[co]
    #[cl]
    pub struct Signature {
        v: u8,
        r: B256,
        s: B256,
    }

    #[co]
    impl TicTacToeChannel {
        fn init(&mut self, players: [Address; 2]) {
            await_cl("dispute", |a| players.contains(&a), || ());
            self.deadline = (now() + TIMEOUT) as u64;
            loop {
                select! {
                    (state, signatures): (Game, [Signature; 2]) = await_cl(
                        "post", |a| players.contains(&a) && now() <= self.deadline as U256, || None
                    ) => {
                        require(state.moves > self.game.moves, "stale");
                        let hash = eth_signed(state.hash());
                        verify(hash, &signatures[0], players[0]);
                        verify(hash, &signatures[1], players[1]);
                        self.game = state;
                    }
                    _ = await_cl("resume", |_| now() > self.deadline as U256, || ()) => { break; }
                }
            }
            while !self.game.is_over() {
                let cell: u8 = await_cl(
                    "move",
                    |a| a == players[self.game.moves % 2],
                    || ask("Cell?"),
                );
                self.game.play(cell);
            }
        }
    }

    /// The rules, which hold on chain and off chain alike.
    #[co]
    #[cl]
    impl Game {
        fn is_over(&self) -> bool {
            self.moves >= 9 || self.winner != 0
        }

        fn play(&mut self, cell: u8) {
            require(self.board[cell] == 0, "taken");
            let mark = self.moves % 2 + 1;
            self.board[cell] = mark;
            self.moves += 1;
            if self.wins(cell, mark) {
                self.winner = mark;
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

        /// What the players sign. It holds in this channel only.
        fn hash(&self) -> B256 {
            keccak256(abi_encode(chain_id(), this(), self))
        }
    }

    #[co]
    #[cl]
    fn verify(hash: B256, signature: &Signature, player: Address) {
        let signer = ecrecover(hash, signature.v, signature.r, signature.s);
        require(signer == player, "signature");
    }
}
