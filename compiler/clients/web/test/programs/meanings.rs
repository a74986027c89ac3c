//! Values whose units, cells and roles the page must infer, and some that it must leave alone.

#[prisma::dapp]
pub mod meanings {
    use prisma::prelude::*;

    #[interface]
    trait Token {
        fn transfer(&mut self, to: Address, amount: U256) -> bool;
    }

    pub struct Meanings {
        #[cross]
        board: [u8; 12],
        #[cross]
        end: U256,
        #[cross]
        seals: Map<u64, B256>,
    }

    #[co]
    fn least(a: U256, b: U256) -> U256 {
        if a < b { a } else { b }
    }

    #[co]
    fn seal(vote: u8, pepper: B256) -> B256 {
        keccak256(abi_encode(sender(), vote, pepper))
    }

    #[co]
    impl Meanings {
        #[cross]
        fn schedule(&mut self, start: U256, length: U256) {
            self.end = start + length * 24 * 3600;
            require(now() < self.end, "over");
        }

        #[cross]
        #[payable]
        fn buy(&mut self, count: U256, price: U256, tip: U256) {
            require(value() == count * price + tip * 1_000_000_000, "price");
        }

        #[cross]
        fn pay(&mut self, token: Address, tokens: U256, coins: U256) {
            require(Token::at(token).transfer(sender(), least(tokens, 100)), "token");
            sender().transfer(least(coins, 100));
        }

        #[cross]
        fn mark(&mut self, row: u8, column: u8, mark: u8) {
            require(mark == b'X' || mark == b'O', "mark");
            self.board[(row - 1) * 4 + (column - 1)] = mark;
        }

        #[cross]
        fn commit(&mut self, round: u64, sealed: B256) {
            self.seals[round] = sealed;
        }

        #[cross]
        fn reveal(&mut self, round: u64, vote: u8, pepper: B256) {
            require(seal(vote, pepper) == self.seals[round], "seal");
            self.seals[round] = B256::ZERO;
        }
    }
}
