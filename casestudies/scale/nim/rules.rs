//! Nim with two heaps. Whoever takes the last counter wins, and whoever takes an hour loses.

#[prisma::dapp]
pub mod rules {
    /// The position of the winner.
    #[co]
    pub fn play(players: [Address; 2]) -> u8 {
        let (mut heaps, mut turn) = ([5u8, 7], 0u8);
        loop {
            let taken: Option<(u8, u8)> =
                await_cl("take", players[turn], || ask("Heap and count?")).within(3600, "late");
            let Some((heap, count)) = taken else {
                return 1 - turn;
            };
            require(heap < 2 && count > 0 && count <= heaps[heap], "count");
            heaps[heap] -= count;
            if heaps[0] == 0 && heaps[1] == 0 {
                return turn;
            }
            turn = 1 - turn;
        }
    }
}
