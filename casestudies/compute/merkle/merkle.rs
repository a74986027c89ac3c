//! Merkle trees whose pairs are sorted before they are hashed, as in an airdrop.

#[prisma::dapp]
pub mod merkle {
    use prisma::prelude::*;

    pub struct Merkle {}

    #[co]
    impl Merkle {
        #[cross]
        fn verify(proof: Vec<B256>, root: B256, leaf: B256) -> bool {
            proof
                .iter()
                .fold(leaf, |node, sibling| parent(node, *sibling))
                == root
        }

        /// The tree is a heap, with the first leaf last.
        #[cross]
        fn root(leaves: Vec<B256>) -> B256 {
            let n = leaves.len();
            require(n > 0, "empty");
            let mut tree = vec![B256::ZERO; 2 * n - 1];
            for (i, leaf) in leaves.iter().enumerate() {
                tree[2 * n - 2 - i] = *leaf;
            }
            for i in (0..n - 1).rev() {
                tree[i] = parent(tree[2 * i + 1], tree[2 * i + 2]);
            }
            tree[0]
        }
    }

    #[co]
    fn parent(a: B256, b: B256) -> B256 {
        if a < b {
            keccak256(abi_encode(a, b))
        } else {
            keccak256(abi_encode(b, a))
        }
    }
}
