//! TicTacToe in a state channel. The players sign each state off chain. In a dispute they post the
//! newest one that both have signed, and after a timeout the game goes on from there.

#[prisma::dapp]
pub mod channel {
    const TIMEOUT: U256 = 3600;
    /// How long a player waits for a message. It leaves time to answer a dispute.
    const PATIENCE: u64 = 600;

    /// `(v, r, s)`
    type Signature = (u8, B256, B256);

    pub struct TicTacToeChannel {
        #[cross]
        game: Game,
        #[cross]
        deadline: u64,
        /// The newest state that both players have signed.
        #[cl]
        pub newest: (Game, [Signature; 2]),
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
    impl TicTacToeChannel {
        fn init(&mut self, players: [Address; 2]) {
            await_cl("dispute", players, || self.play_off_chain(players));
            self.deadline = (now() + TIMEOUT) as u64;
            while let Some((state @ Game { .. }, signatures @ [_, _])) =
                await_cl("post", players, || self.newer()).until(self.deadline, "resume")
            {
                require(state.moves > self.game.moves, "stale");
                let hash = state.hash();
                verify(hash, signatures[0], players[0]);
                verify(hash, signatures[1], players[1]);
                self.game = state;
            }
            while !self.game.is_over() {
                let cell = await_cl("move", players[self.game.moves % 2], || choose(&self.game));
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
            eth_signed(keccak256(abi_encode(chain_id(), this(), self)))
        }
    }

    #[co]
    #[cl]
    fn verify(hash: B256, (v, r, s): Signature, player: Address) {
        require(ecrecover(hash, v, r, s) == player, "signature");
    }

    #[cl]
    impl TicTacToeChannel {
        fn newer(&self) -> Option<(Game, [Signature; 2])> {
            (self.newest.0.moves > self.game.moves).then_some(self.newest)
        }

        /// Plays until the game is over, or a player quits, cheats or falls silent.
        fn play_off_chain(&mut self, players: [Address; 2]) -> Result {
            while !self.newest.0.is_over()
                && let Some(signed) = self.exchange(players)
            {
                self.newest = signed;
                self.save()?;
            }
            Ok(())
        }

        /// One move. The mover signs first, and the peer signs only what it has checked.
        fn exchange(&self, players: [Address; 2]) -> Option<(Game, [Signature; 2])> {
            let mut game = self.newest.0;
            let seat = usize::from(me() == players[1]);
            let (peer, is_mover) = (players[1 - seat], usize::from(game.moves % 2) == seat);
            let (cell, offer) = match is_mover {
                true => (choose(&game), Default::default()),
                false => hear(peer, PATIENCE)?,
            };
            attempt(|| game.play(cell)).ok()?;
            let mine = sign(game.hash());
            let theirs = match is_mover {
                true => tell(peer, &(cell, mine)).then(|| hear(peer, PATIENCE))??,
                false => offer,
            };
            attempt(|| verify(game.hash(), theirs, peer)).ok()?;
            if !is_mover {
                tell(peer, &mine);
            }
            Some((game, [[mine, theirs], [theirs, mine]][seat]))
        }
    }

    #[cl]
    fn choose(game: &Game) -> u8 {
        ask(&format!("{:?} Cell? (9 leaves the channel.)", game.board))
    }
}

prisma::main!([alice, bob], channel::TicTacToeChannel([alice, bob]));
