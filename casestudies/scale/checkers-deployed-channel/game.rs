//! Each game has a deployment of its own, and is played in a channel.

#[path = "../checkers/rules.rs"]
mod rules;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;

    #[event]
    struct Ended {
        winner: u8,
    }

    pub struct Checkers {}

    #[co]
    impl Checkers {
        fn init(&mut self, players: [Address; 3]) {
            let winner = channel!(players, 86_400, { rules::play(players) });
            emit(Ended { winner });
        }
    }
}
