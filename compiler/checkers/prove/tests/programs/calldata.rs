//! Raw calldata runs what it selects.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        n: u8,
    }

    #[co]
    impl App {
        #[cross]
        fn set(&mut self, n: u8) {
            require(n < 10, "large");
            self.n = n;
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {
            self.n = 20;
        }

        #[cross]
        #[abi(fallback)]
        fn other(&mut self) {}
    }

    #[spec]
    impl App {
        /// Fails: it may select `set`.
        #[rule]
        fn long_data_is_harmless(&mut self, who: Address, data: Bytes) {
            let before = self.n;
            assume(!data.is_empty());
            tx(who, 0).other(data);
            assert!(self.n == before);
        }

        /// Fails: `receive` gets it.
        #[rule]
        fn no_data_is_harmless(&mut self, who: Address) {
            tx(who, 0).other(Bytes::new());
            assert!(self.n != 20);
        }

        /// Holds
        #[rule]
        fn short_data_is_harmless(&mut self, who: Address, data: Bytes) {
            let before = self.n;
            assume(data.len() == 3);
            tx(who, 0).other(data);
            assert!(self.n == before);
        }
    }
}
