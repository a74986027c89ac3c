//! Each game is an instance.

#[path = "rules.rs"]
mod rules;
#[path = "../stakes.rs"]
mod stakes;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;
    use super::stakes::stakes;

    pub struct Nim {}

    #[co]
    impl Nim {
        #[cross]
        #[payable]
        fn play(&mut self, guest: Address) {
            let (players, stake) = ([sender(), guest], value());
            if stakes::matched(players, stake) {
                let winner = rules::play(players);
                players[winner].transfer(2 * stake);
            }
        }
    }
}
