//! Nim for equal stakes, played off chain. Whoever takes the last counter wins the pot.

#[prisma::dapp]
pub mod nim {
    pub struct Nim {
        #[cross]
        heaps: [u8; 2],
    }

    #[co]
    impl Nim {
        #[payable]
        fn init(&mut self, guest: Address, heaps: [u8; 2]) {
            let (players, stake) = ([guest, sender()], value());
            self.heaps = heaps;
            await_stake("join", guest, stake);
            let winner: u8 = channel!(players, 86_400, {
                let mut turn: u8 = 0;
                loop {
                    let taken: Option<(u8, u8)> =
                        await_cl("take", players[turn], || ask("Heap and count?"))
                            .within(3600, "late");
                    let Some((heap, count)) = taken else {
                        break 1 - turn;
                    };
                    require(heap < 2 && count > 0 && count <= self.heaps[heap], "count");
                    self.heaps[heap] -= count;
                    if self.heaps == [0, 0] {
                        break turn;
                    }
                    turn = 1 - turn;
                }
            });
            players[winner].transfer(2 * stake);
        }
    }
}

prisma::main!([ann, bo], nim::Nim(bo, [3, 4], 1_000_000));
