//! What a pin has to bridge: immutables of both kinds, a map, names that a later compiler spells
//! otherwise, and locals. When this was pinned, the body also read `round`.

#[prisma::dapp(pins = "tests/pins")]
pub mod tally {
    use prisma::prelude::*;

    #[allow(non_snake_case)]
    pub struct Tally {
        #[cross]
        MOST_ROUNDS: u8,
        #[cross]
        weights: [i16; 2],
        #[cross]
        sums: Map<Address, i16>,
    }

    #[co]
    impl Tally {
        fn init(&mut self, weights: [i16; 2]) {
            self.MOST_ROUNDS = 2;
            self.weights = weights;
            for round in 0..self.MOST_ROUNDS {
                let weight = self.weights[round];
                let amount: i16 = await_cl("add", |_| true, || 10 * weight);
                self.sums[sender()] += amount;
            }
        }
    }
}
