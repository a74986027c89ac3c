//! Ranks poker hands. A card is four times its rank, from 0 for a two, plus its suit.

#[prisma::dapp]
pub mod poker {
    use prisma::prelude::*;

    const RANKS: usize = 13;
    const ACE: usize = 12;

    #[co]
    enum Kind {
        HighCard,
        Pair,
        TwoPairs,
        Three,
        Straight,
        Flush,
        FullHouse,
        Four,
        StraightFlush,
    }

    pub struct Poker {}

    #[co]
    impl Poker {
        /// The better hand has the higher score: its kind, then the ranks that break ties.
        #[cross]
        fn score(hand: [u8; 5]) -> U256 {
            let mut counts: [U256; RANKS] = [0; RANKS];
            for card in hand {
                require(card < 52, "card");
                counts[card / 4] += 1;
            }
            let (mut ties, mut groups, mut largest): (U256, U256, U256) = (0, 0, 0);
            for size in (1..=4).rev() {
                for rank in (0..RANKS).rev() {
                    if counts[rank] == size {
                        ties = ties * 16 + U256::from(rank);
                        groups += 1;
                        largest = largest.max(size);
                    }
                }
            }
            let is_flush = hand.iter().all(|card| card % 4 == hand[0] % 4);
            let is_wheel = ties == U256::from(ACE) << 16 | 0x3210;
            let is_straight = groups == 5 && (is_wheel || (ties >> 16) - ties % 16 == 4);
            let kind = match (largest, groups) {
                _ if is_straight && is_flush => Kind::StraightFlush,
                (4, _) => Kind::Four,
                (3, 2) => Kind::FullHouse,
                _ if is_flush => Kind::Flush,
                _ if is_straight => Kind::Straight,
                (3, _) => Kind::Three,
                (2, 3) => Kind::TwoPairs,
                (2, _) => Kind::Pair,
                _ => Kind::HighCard,
            };
            (kind as U256) << 20 | if is_wheel { 0 } else { ties }
        }

        /// The first of the best hands.
        #[cross]
        fn winner(hands: Vec<[u8; 5]>) -> U256 {
            let (mut winner, mut best) = (0, 0);
            for (seat, hand) in hands.iter().enumerate() {
                let score = Self::score(*hand);
                if score > best {
                    (winner, best) = (seat, score);
                }
            }
            winner
        }
    }
}
