//! One of each kind of member and type, and two parties that race for a step.

#[prisma::dapp]
pub mod kinds {
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub enum Colour {
        Red,
        Green,
    }

    #[co]
    #[cl]
    pub struct Point {
        x: i8,
        far_off: U256,
    }

    #[event]
    struct Named {
        #[indexed]
        key: String,
        text: String,
    }

    #[error]
    struct TooMany {
        most: u8,
    }

    pub struct Kinds {
        #[cross]
        title: String,
        #[cross]
        colour: Colour,
        #[cross]
        points: Vec<Point>,
        #[cross]
        pair: (bool, Bytes),
        #[cross]
        scores: Map<Address, u64>,
        #[co]
        hidden: u8,
    }

    #[co]
    #[cl]
    impl Kinds {
        fn points_and(&self, more: U256) -> U256 {
            self.points.len() + more
        }
    }

    #[co]
    impl Kinds {
        fn init(&mut self, rounds: u8) {
            for round in 0..rounds {
                let expected: u8 = await_cl("claim", |_| true, || round);
                require(expected == round, "round");
                self.scores[sender()] += 1;
            }
        }

        #[cross]
        fn set(&mut self, title: String, colour: Colour, points: Vec<Point>, pair: (bool, Bytes)) {
            require(points.len() <= 2, TooMany { most: 2 });
            emit(Named {
                key: title,
                text: title,
            });
            (self.title, self.colour, self.points, self.pair) = (title, colour, points, pair);
            self.hidden += 100;
        }

        #[cross]
        fn double(&self, number: Option<u8>) -> Option<u8> {
            Some(2 * number?)
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {}

        #[cross]
        fn both(&self) -> (u8, Colour) {
            (self.hidden, self.colour)
        }
    }
}
