//! Values nested deeper than solc's own encoders and decoders reach.

#[prisma::dapp]
pub mod nested {
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub enum Side {
        Left,
        Right,
    }

    type Tree = Vec<[(Vec<(i8, Side)>, Vec<String>, Bytes); 2]>;

    #[event]
    struct Grown {
        #[indexed]
        side: Side,
        tree: Tree,
    }

    #[interface]
    trait Nursery {
        fn graft(&mut self, side: Side, tree: Tree) -> (u8, Tree);
        fn sapling(&self) -> Tree;
    }

    pub struct Nested {
        #[cross]
        tree: Tree,
    }

    #[co]
    impl Nested {
        #[cross]
        fn plant(&mut self, side: Side, tree: Tree) -> B256 {
            self.tree = tree;
            emit(Grown {
                side,
                tree: self.tree,
            });
            keccak256(abi_encode(tree))
        }

        #[cross]
        fn graft(&mut self, side: Side) -> (u8, Tree) {
            Nursery::at(sender()).graft(side, self.tree)
        }

        /// Of a fixed size, but as hard on solc's stack.
        #[cross]
        fn flip(&self, cube: [[[(u8, Side); 2]; 1]; 2], last: u8) -> ([[[(u8, Side); 2]; 1]; 2], u8) {
            ([cube[1], cube[0]], last)
        }

        #[cross]
        fn fetch(&mut self) {
            self.tree = Nursery::at(sender()).sapling();
        }
    }
}
