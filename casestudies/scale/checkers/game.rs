//! Each game is an instance.

#[path = "rules.rs"]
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
        #[cross]
        fn play(&mut self, players: [Address; 3]) {
            let winner = rules::play(players);
            emit(Ended { winner });
        }
    }
}
