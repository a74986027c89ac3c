//! A bank that pays before it clears the debt, but only to the origin.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self) {
            require(sender() == origin(), "no contracts");
            sender().transfer(self.owed[sender()]);
            self.owed[sender()] = 0;
        }
    }

    #[spec]
    impl App {
        /// Fails: the origin can delegate.
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }
    }
}

// ----

//! The same, on a chain without delegation.

#[prisma::dapp(fork = "cancun")]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self) {
            require(sender() == origin(), "no contracts");
            sender().transfer(self.owed[sender()]);
            self.owed[sender()] = 0;
        }
    }

    #[spec]
    impl App {
        /// Holds, with a warning.
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }
    }
}

// ----

//! On such a chain, an account that has signed never gets code.

#[prisma::dapp(fork = "cancun")]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            require(sender() == origin(), "no contracts");
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self) {
            sender().transfer(self.owed[sender()]);
            self.owed[sender()] = 0;
        }
    }

    #[spec]
    impl App {
        /// Holds, with a warning.
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }
    }
}

// ----

//! It asks for code only at the deposit.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            require(!has_code(sender()), "no contracts");
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self) {
            sender().transfer(self.owed[sender()]);
            self.owed[sender()] = 0;
        }
    }

    #[spec]
    impl App {
        /// Fails: code can appear later.
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }
    }
}

// ----

//! It asks right before it pays.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            self.owed[sender()] += value();
        }

        #[cross]
        fn withdraw(&mut self) {
            require(!has_code(sender()), "no contracts");
            sender().transfer(self.owed[sender()]);
            self.owed[sender()] = 0;
        }
    }

    #[spec]
    impl App {
        /// Holds
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }
    }
}

// ----

//! Guards that say less than they seem to.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        hook: Address,
        #[cross]
        relayed: bool,
    }

    #[co]
    impl App {
        fn init(&mut self, hook: Address) {
            require(has_code(hook), "hook");
            self.hook = hook;
        }

        #[cross]
        fn enter(&mut self) {
            require(!has_code(sender()), "no contracts");
            self.relayed = sender() != origin();
        }
    }

    #[spec]
    impl App {
        /// Fails: code can go away.
        #[invariant]
        fn the_hook_has_code(&self) -> bool {
            has_code(self.hook)
        }

        /// Fails: a constructor can call.
        #[invariant]
        fn nobody_relays(&self) -> bool {
            !self.relayed
        }

        /// Fails
        #[rule]
        fn a_person_stays_one(&mut self, who: Address) {
            assume(!has_code(who));
            any_txs();
            assert!(!has_code(who));
        }

        /// Holds
        #[rule]
        fn a_contract_cannot_enter(&mut self, who: Address) {
            assume(has_code(who));
            assert!(!tx(who, 0).enter());
        }
    }
}
