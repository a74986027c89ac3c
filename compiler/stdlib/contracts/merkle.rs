/// Proofs that a value is in a Merkle tree whose pairs are hashed in sorted order.
#[prisma::dapp]
pub mod merkle {
    /// The leaf for the `abi_encode` of some values. It is hashed twice, so that no pair of inner
    /// nodes can pass for one.
    #[co]
    #[cl]
    pub fn merkle_leaf(encoded: Bytes) -> B256 {
        keccak256(keccak256(encoded))
    }

    /// The root that a proof leads to. The leaf is in the tree if that is the tree's root.
    #[co]
    #[cl]
    pub fn merkle_root(leaf: B256, proof: &[B256]) -> B256 {
        let mut node = leaf;
        for &sibling in proof {
            node = keccak256(abi_encode(node.min(sibling), node.max(sibling)));
        }
        node
    }
}
