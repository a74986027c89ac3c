//! After two callees that burn their gas, none is left for a third.
//!
//! Fails: no-hostage

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[payable]
        fn init(&mut self, backers: [Address; 3]) {
            require(value() >= 30, "little");
            await_cl("settle", |_| true, || ());
            for backer in backers {
                self.pay(backer, 10);
            }
        }

        fn pay(&mut self, to: Address, amount: U256) {
            let (paid, _) = to.call(amount, b"");
            if !paid {
                self.owed[to] += amount;
            }
        }
    }

    #[spec]
    impl App {
        /// Fails
        #[rule]
        fn anyone_can_settle(&mut self, who: Address) {
            assume(awaiting("settle") && who != this() && who != Address::ZERO);
            assert!(tx(who, 0).settle());
        }
    }
}

// ----

//! After one, there is enough to note the debt.
//!
//! Holds: no-hostage

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[payable]
        fn init(&mut self, backers: [Address; 1]) {
            require(value() >= 30, "little");
            await_cl("settle", |_| true, || ());
            for backer in backers {
                self.pay(backer, 10);
            }
        }

        fn pay(&mut self, to: Address, amount: U256) {
            let (paid, _) = to.call(amount, b"");
            if !paid {
                self.owed[to] += amount;
            }
        }
    }

    #[spec]
    impl App {
        /// Holds
        #[rule]
        fn anyone_can_settle(&mut self, who: Address) {
            assume(awaiting("settle") && who != this() && who != Address::ZERO);
            assert!(tx(who, 0).settle());
        }
    }
}

// ----

//! One callee is enough if its answer is copied.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        last: B256,
    }

    #[co]
    impl App {
        #[cross]
        fn copy(&mut self, to: Address) {
            let (_, answer) = to.static_call(b"");
            self.last = keccak256(answer);
        }

        #[cross]
        fn ignore(&mut self, to: Address) {
            let (done, _answer) = to.static_call(b"");
            self.last = keccak256(abi_encode(done));
        }
    }

    #[spec]
    impl App {
        /// Fails
        #[rule]
        fn copying_succeeds(&mut self, who: Address, to: Address) {
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).copy(to));
        }

        /// Holds
        #[rule]
        fn ignoring_succeeds(&mut self, who: Address, to: Address) {
            assume(who != this() && who != Address::ZERO);
            assert!(tx(who, 0).ignore(to));
        }
    }
}
