//! On the dark squares of a board of 12 by 12, a fox tries to reach the first row, past six hounds
//! that only move away from it. Each move is one diagonal step. Whoever cannot move resigns.

#[prisma::dapp]
pub mod fox_and_hounds {
    const SIDE: u8 = 12;

    pub struct FoxAndHounds {
        /// Row by row.
        #[cross]
        board: [Piece; 144],
        #[cross]
        winner: Piece,
    }

    #[co]
    #[cl]
    pub enum Piece {
        Nobody,
        Fox,
        Hound,
    }

    #[co]
    impl FoxAndHounds {
        fn init(&mut self, fox: Address, hounds: Address) {
            for i in 0..6u8 {
                self.board[2 * i + 1] = Piece::Hound;
            }
            self.board[138] = Piece::Fox;
            let (mut mover, mut waiter) = (fox, hounds);
            let (mut piece, mut other) = (Piece::Fox, Piece::Hound);
            self.winner = loop {
                select! {
                    (from, to): (u8, u8) = await_cl(
                        "move", mover, || Some((maybe_ask("From?")?, ask("To?")))
                    ) => {
                        require(is_dark(from) && self.board[from] == piece, "piece");
                        require(is_dark(to) && self.board[to] == Piece::Nobody, "square");
                        let back = piece == Piece::Fox && touches(to, from);
                        require(back || touches(from, to), "step");
                        self.board[from] = Piece::Nobody;
                        self.board[to] = piece;
                        if to < SIDE {
                            break piece;
                        }
                    }
                    _ = await_cl("resign", mover, || ask::<bool>("Resign?").then_some(())) => {
                        break other;
                    }
                }
                (mover, waiter) = (waiter, mover);
                (piece, other) = (other, piece);
            };
        }
    }

    #[co]
    fn is_dark(square: u8) -> bool {
        square < SIDE * SIDE && (square / SIDE + square % SIDE) % 2 == 1
    }

    /// Whether one dark square touches another in the next row.
    #[co]
    fn touches(upper: u8, lower: u8) -> bool {
        lower == upper + SIDE - 1 || lower == upper + SIDE + 1
    }
}
