//! Each player has six pits of four seeds, and then a store. A move sows the seeds of one pit into
//! those that follow, past the other's store. The game ends when one side's pits are empty.

#[prisma::dapp]
pub mod kalah {
    pub struct Kalah {
        #[cross]
        pits: [u8; 14],
        #[cross]
        turn: u8,
    }

    #[co]
    impl Kalah {
        fn init(&mut self, players: [Address; 2]) {
            self.pits = [4, 4, 4, 4, 4, 4, 0, 4, 4, 4, 4, 4, 4, 0];
            while self.has_seeds(0) && self.has_seeds(7) {
                let pit: u8 = await_cl("sow", players[self.turn], || ask("Pit?"));
                let (first, store) = (7 * self.turn, 7 * self.turn + 6);
                require(pit < 6 && self.pits[first + pit] != 0, "pit");
                let last = self.sow(first + pit, 19 - store);
                // The last seed, alone in a pit of one's own, captures the pit across.
                if (first..store).contains(&last) && self.pits[last] == 1 {
                    self.pits[store] += self.pits[12 - last] + 1;
                    (self.pits[last], self.pits[12 - last]) = (0, 0);
                }
                if last != store {
                    self.turn = 1 - self.turn;
                }
            }
        }

        /// Gives the pit that gets the last seed.
        fn sow(&mut self, from: u8, skipped: u8) -> u8 {
            let (mut pit, mut seeds) = (from, self.pits[from]);
            self.pits[from] = 0;
            while seeds != 0 {
                pit = (pit + 1) % 14;
                if pit != skipped {
                    self.pits[pit] += 1;
                    seeds -= 1;
                }
            }
            pit
        }

        fn has_seeds(&self, first: u8) -> bool {
            for pit in first..first + 6 {
                if self.pits[pit] != 0 {
                    return true;
                }
            }
            false
        }
    }
}
