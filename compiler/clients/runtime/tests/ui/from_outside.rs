#[prisma::dapp]
mod game {
    pub struct Game {
        #[co]
        hidden: u8,
        #[cl]
        started: std::time::Instant,
    }

    #[co]
    impl Game {
        fn wipe_out(&mut self) {
            self.hidden = 0;
        }
    }
}

pub fn meddle(game: &mut game::Game) -> u8 {
    game.wipe_out();
    game.hidden
}

fn main() {}
