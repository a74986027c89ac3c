//! Members with the names of the helpers' locals, beside code that needs those helpers.

#[prisma::dapp]
pub mod shadows {
    use prisma::prelude::*;

    type Nested = Vec<[Vec<Bytes>; 1]>;

    #[interface]
    trait Reserved {
        #[payable]
        fn delete(&mut self, all: Nested) -> Nested;
    }

    pub struct Shadows {
        #[cross]
        a: u8,
        #[cross]
        amount: u8,
        #[cross]
        answer: u8,
        #[cross]
        array: u8,
        #[cross]
        b: u8,
        #[cross]
        code: u8,
        #[cross]
        copy: u8,
        #[cross]
        data: u8,
        #[cross]
        done: u8,
        #[cross]
        element: u8,
        #[cross]
        encoded: u8,
        #[cross]
        hash: u8,
        #[cross]
        heads: u8,
        #[cross]
        tails: u8,
        #[cross]
        i: u8,
        #[cross]
        index: u8,
        #[cross]
        last: u8,
        #[cross]
        length: u8,
        #[cross]
        longer: u8,
        #[cross]
        members: u8,
        #[cross]
        offset: u8,
        #[cross]
        position: u8,
        #[cross]
        prefix: u8,
        #[cross]
        r: u8,
        #[cross]
        reason: u8,
        #[cross]
        s: u8,
        #[cross]
        signer: u8,
        #[cross]
        start: u8,
        #[cross]
        target: u8,
        #[cross]
        to: u8,
        #[cross]
        v: u8,
        #[cross]
        value: u8,
        #[cross]
        values: u8,
        #[cross]
        vector: u8,
        #[cross]
        word: u8,
        #[cross]
        zero: u8,
    }

    #[co]
    impl Shadows {
        #[cross]
        fn count(&mut self, texts: Vec<Bytes>, small: Vec<u8>) -> (U256, Vec<u8>) {
            require(texts.len() != 2, "two");
            let mut more = small;
            more.push(self.position);
            self.position = more.pop().unwrap() ^ 1;
            (texts.len(), more)
        }

        #[cross]
        #[payable]
        fn forward(&mut self, all: Nested) -> bool {
            sender().transfer(0);
            Reserved::at(sender()).paying(value()).delete(all) == all
        }

        #[cross]
        fn recover(&self, seed: B256) -> Address {
            ecrecover(eth_signed(seed), 27, seed, seed)
        }
    }
}
