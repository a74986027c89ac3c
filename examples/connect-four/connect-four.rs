//! Two players drop discs into seven columns of six rows. Four in a line win.

#[prisma::dapp]
pub mod connect_four {
    pub struct ConnectFour {
        /// By column, then from the bottom: 0, or the disc 1 or 2 of a player.
        #[cross]
        board: [[u8; 6]; 7],
        #[cross]
        winner: Address,
    }

    #[co]
    impl ConnectFour {
        fn init(&mut self, opponent: Address) {
            let (mut mover, mut waiter) = (sender(), opponent);
            for moves in 0..42u8 {
                let column: u8 = await_cl("drop", mover, || ask("Column?"));
                require(column < 7 && self.board[column][5] == 0, "column");
                let mut row: u8 = 0;
                while self.board[column][row] != 0 {
                    row += 1;
                }
                self.board[column][row] = moves % 2 + 1;
                if self.connects(column as i8, row as i8, moves % 2 + 1) {
                    self.winner = mover;
                    break;
                }
                (mover, waiter) = (waiter, mover);
            }
        }

        fn connects(&self, x: i8, y: i8, disc: u8) -> bool {
            for (dx, dy) in [(1i8, 0i8), (0, 1), (1, 1), (1, -1)] {
                if self.reach(x, y, dx, dy, disc) + self.reach(x, y, -dx, -dy, disc) >= 3 {
                    return true;
                }
            }
            false
        }

        /// How many more of these discs follow in one direction.
        fn reach(&self, x: i8, y: i8, dx: i8, dy: i8, disc: u8) -> i8 {
            for distance in 1..4i8 {
                let (column, row) = (x + distance * dx, y + distance * dy);
                let inside = (0..7).contains(&column) && (0..6).contains(&row);
                if !inside || self.board[column as u8][row as u8] != disc {
                    return distance - 1;
                }
            }
            3
        }
    }
}
