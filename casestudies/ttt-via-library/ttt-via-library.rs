//! TicTacToe that leaves the win check to a deployed library.

#[path = "../ttt-library/ttt-library.rs"]
mod library;

use prisma::prelude::*;

#[prisma::dapp]
pub mod tictactoe {
    use prisma::prelude::*;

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
                let cell: u8 = await_cl("move", |a| a == players[moves % 2], || self.choose());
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

    #[cl]
    impl TicTacToeViaLibrary {
        fn choose(&self) -> u8 {
            println!("{:?}", self.board);
            ask("Cell?")
        }
    }
}

pub fn main() -> Exit {
    let deploy = |party: &_| {
        let rules = library::rules::Rules::deploy(party)?.address();
        tictactoe::TicTacToeViaLibrary::deploy(party, [me(), address_of("bob")], rules)
    };
    play_with(&["alice", "bob"], deploy, |game| {
        game.run()?;
        println!("Winner: {}", game.winner);
        Ok(())
    })
}
