//! Two players take any number of matches from one of five heaps. Whoever takes the last one wins.

#[prisma::dapp]
pub mod nim {
    pub struct Nim {
        #[cross]
        heaps: [u64; 5],
        #[cross]
        winner: Address,
    }

    #[co]
    impl Nim {
        fn init(&mut self, opponent: Address, heaps: [u64; 5]) {
            for size in heaps {
                require((1..=1000).contains(&size), "size");
            }
            self.heaps = heaps;
            let mut mover = sender();
            let mut waiter = opponent;
            while self.heaps != [0; 5] {
                let (heap, count): (u8, u64) =
                    await_cl("take", mover, || (ask("Heap?"), ask("How many?")));
                require(heap < 5 && count != 0 && count <= self.heaps[heap], "count");
                self.heaps[heap] -= count;
                (mover, waiter) = (waiter, mover);
            }
            self.winner = waiter;
        }
    }
}
