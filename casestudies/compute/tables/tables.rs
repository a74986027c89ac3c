//! Dynamic programming, and a product of matrices.

#[prisma::dapp]
pub mod tables {
    use prisma::prelude::*;

    const N: usize = 4;

    pub struct Tables {}

    #[co]
    impl Tables {
        /// The fewest insertions, deletions and replacements that turn `a` into `b`.
        #[cross]
        fn distance(a: Bytes, b: Bytes) -> U256 {
            let mut row: Vec<U256> = (0..=b.len()).collect();
            for i in 0..a.len() {
                let mut diagonal = row[0];
                row[0] = i + 1;
                for j in 0..b.len() {
                    let replace = if a[i] == b[j] { diagonal } else { diagonal + 1 };
                    diagonal = row[j + 1];
                    row[j + 1] = replace.min(diagonal.min(row[j]) + 1);
                }
            }
            row[b.len()]
        }

        /// The most that items of a weight and a worth can be worth within `capacity`.
        #[cross]
        fn knapsack(items: Vec<(u8, u64)>, capacity: u8) -> U256 {
            let capacity = U256::from(capacity);
            let mut best: Vec<U256> = vec![0; capacity + 1];
            for (weight, worth) in items {
                let (weight, worth) = (U256::from(weight), U256::from(worth));
                for room in (weight..=capacity).rev() {
                    best[room] = best[room].max(best[room - weight] + worth);
                }
            }
            best[capacity]
        }

        #[cross]
        fn product(a: [[U256; N]; N], b: [[U256; N]; N]) -> [[U256; N]; N] {
            let mut c = [[0; N]; N];
            for i in 0..N {
                for j in 0..N {
                    c[i][j] = (0..N).map(|k| a[i][k] * b[k][j]).sum();
                }
            }
            c
        }
    }
}
