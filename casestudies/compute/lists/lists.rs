//! Sorting a list with the standard method, and working on sorted lists.

#[prisma::dapp]
pub mod lists {
    use prisma::prelude::*;

    pub struct Lists {}

    #[co]
    impl Lists {
        #[cross]
        fn median(mut items: Vec<U256>) -> U256 {
            items.sort_unstable();
            items[items.len() / 2]
        }

        #[cross]
        fn is_sorted(items: Vec<U256>) -> bool {
            items.windows(2).all(|pair| pair[0] <= pair[1])
        }

        #[cross]
        fn reversed(mut items: Vec<U256>) -> Vec<U256> {
            items.reverse();
            items
        }

        /// The items that two rising lists share.
        #[cross]
        fn common(a: Vec<U256>, b: Vec<U256>) -> Vec<U256> {
            let mut shared = Vec::new();
            let (mut i, mut j) = (0, 0);
            while i < a.len() && j < b.len() {
                if a[i] == b[j] {
                    shared.push(a[i]);
                    (i, j) = (i + 1, j + 1);
                } else if a[i] < b[j] {
                    i += 1;
                } else {
                    j += 1;
                }
            }
            shared
        }
    }
}
