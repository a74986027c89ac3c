//! Sets of up to 256 members in a word, as exchanges keep their ticks and airdrops their claims.

#[prisma::dapp]
pub mod bitmap {
    use prisma::prelude::*;

    pub struct Bitmap {}

    #[co]
    impl Bitmap {
        #[cross]
        fn count(words: Vec<U256>) -> U256 {
            let mut total: U256 = 0;
            for word in words {
                total += word.count_ones();
            }
            total
        }

        /// The first member from `start` on, or 256.
        #[cross]
        fn next(word: U256, start: u8) -> U256 {
            (word >> start << start).trailing_zeros()
        }

        #[cross]
        fn members(mut word: U256) -> Vec<U256> {
            let mut members = Vec::new();
            while word != 0 {
                members.push(word.trailing_zeros());
                word &= word - 1;
            }
            members
        }
    }
}
