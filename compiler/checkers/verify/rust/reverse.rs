// Rust gives 497914101. `Reverse` turns the order of a key around.
#[prisma::dapp]
pub mod app {
    use std::cmp::Reverse;
    #[co] fn digits(items: impl Iterator<Item = u64>) -> u64 { items.fold(1, |all, it| (all * 31 + it) % 1_000_000_007) }
    #[co] fn rank(score: u64) -> Reverse<u64> { Reverse(score) }
    pub struct App { #[co] best: Reverse<u64> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u64 {
            let mut players = vec![(1u64, 5u64), (2, 9), (3, 5), (4, 7)];
            players.sort_by_key(|it| (Reverse(it.1), it.0));
            let mut scores = [rank(2), rank(8), rank(4)];
            scores.sort();
            let Reverse(top) = scores[0];
            self.best = scores[1].min(rank(3));
            assert!(Reverse(Reverse(1)) < Reverse(Reverse(2)) && Reverse((1, 2)) <= Reverse((1, 2)) && rank(1).cmp(&rank(2)).is_gt());
            let first = players.iter().max_by_key(|it| std::cmp::Reverse(it.1)).unwrap().0;
            digits(players.iter().map(|it| it.0).chain([top, scores[2].0, self.best.0, first]))
        }
    }
}
