//! Each game is an instance, and is played in a channel.

#[path = "../hands/rules.rs"]
mod rules;
#[path = "../stakes.rs"]
mod stakes;

#[prisma::dapp]
pub mod game {
    use super::rules::rules;
    use super::stakes::stakes;

    pub struct Hands {}

    #[co]
    impl Hands {
        #[cross]
        #[payable]
        fn play(&mut self, guest: Address) {
            let (players, stake) = ([sender(), guest], value());
            if stakes::matched(players, stake) {
                let winner = channel!(players, 86_400, { rules::play(players) });
                players[winner].transfer(2 * stake);
            }
        }
    }
}
