//! Each game has a deployment of its own, and is played in a channel.

#[path = "../tictactoe/rules.rs"]
mod rules;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;

    #[event]
    struct Ended {
        winner: u8,
    }

    pub struct TicTacToe {}

    #[co]
    impl TicTacToe {
        fn init(&mut self, guest: Address) {
            let players = [sender(), guest];
            let winner = channel!(players, 86_400, { rules::play(players) });
            emit(Ended { winner });
        }
    }
}
