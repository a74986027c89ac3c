//! A runner and a hunter move like kings on a field around the origin. The hunter wins if they
//! meet within twenty moves.

#[prisma::dapp]
pub mod pursuit {
    const EDGE: i64 = 7;

    pub struct Pursuit {
        /// The runner's, and the hunter's.
        #[cross]
        places: [Point; 2],
        #[cross]
        moves: u32,
        #[cross]
        caught: bool,
    }

    #[co]
    #[cl]
    pub struct Point {
        x: i64,
        y: i64,
    }

    #[co]
    impl Pursuit {
        fn init(&mut self, players: [Address; 2]) {
            self.places = [Point { x: -3, y: -3 }, Point { x: 3, y: 3 }];
            while self.moves < 20 && !self.caught {
                let to: Point = await_cl("step", players[self.moves % 2], || ask("Where?"));
                require(inside(to.x) && inside(to.y), "outside");
                let from = self.places[self.moves % 2];
                require(near(from.x, to.x) && near(from.y, to.y), "far");
                self.places[self.moves % 2] = to;
                self.moves += 1;
                self.caught = self.places[0] == self.places[1];
            }
        }
    }

    #[co]
    fn inside(coordinate: i64) -> bool {
        (-EDGE..=EDGE).contains(&coordinate)
    }

    #[co]
    fn near(from: i64, to: i64) -> bool {
        (-1..=1).contains(&(to - from))
    }
}
