//! A time that cannot come.
//!
//! Fails: no-ether-left
//! Does not apply: asserts, no-hostage

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        unlock: U256,
    }

    #[co]
    impl App {
        #[payable]
        fn init(&mut self) {
            self.unlock = u64::MAX as U256;
        }

        #[cross]
        fn withdraw(&mut self) {
            require(now() >= self.unlock, "locked");
            sender().transfer(balance());
        }
    }
}

// ----

//! A block that can.
//!
//! Holds: no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        unlock: U256,
    }

    #[co]
    impl App {
        #[payable]
        fn init(&mut self) {
            self.unlock = block_number() + 1_000_000;
        }

        #[cross]
        fn withdraw(&mut self) {
            require(block_number() >= self.unlock, "locked");
            sender().transfer(balance());
        }
    }
}

// ----

//! Terms that can be waited for.
//!
//! Holds: no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        start: U256,
        #[cross]
        duration: U256,
    }

    #[co]
    impl App {
        #[payable]
        fn init(&mut self, start: u32, duration: u32) {
            (self.start, self.duration) = (start as U256, duration as U256);
        }

        #[cross]
        fn withdraw(&mut self) {
            require(now() > self.start + self.duration, "locked");
            sender().transfer(balance());
        }
    }
}

// ----

//! Only a fallback pays, and only for the selector of `reset`.
//!
//! Fails: no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[payable]
        fn init(&mut self) {}

        #[cross]
        fn reset(&mut self) {}

        #[cross]
        #[abi(fallback)]
        fn other(&mut self) {
            require(calldata() == b"\xd8\x26\xf8\x8f");
            sender().transfer(balance());
        }
    }
}

// ----

//! It pays for other calldata.
//!
//! Holds: no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[payable]
        fn init(&mut self) {}

        #[cross]
        fn reset(&mut self) {}

        #[cross]
        #[abi(fallback)]
        fn other(&mut self) {
            require(calldata() == b"open");
            sender().transfer(balance());
        }
    }
}

// ----

//! One more deposit is always possible, but `withdraw` pays nothing.
//!
//! Fails: no-hostage
//! Does not apply: no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl App {
        fn init(&mut self) {
            loop {
                await_paid("deposit", |_| true, || (1, ()));
                self.owed[sender()] += value();
            }
        }

        #[cross]
        fn withdraw(&mut self) {
            self.owed[sender()] = 0;
            sender().transfer(self.owed[sender()]);
        }
    }
}

// ----

//! A saver who goes silent leaves only their own Ether.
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
        fn init(&mut self) {
            loop {
                await_paid("deposit", |_| true, || (1, ()));
                self.owed[sender()] += value();
            }
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }
}

// ----

//! The way out takes two calls.
//!
//! Holds: no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {
        #[cross]
        owner: Address,
        #[cross]
        cancelled: bool,
    }

    #[co]
    impl App {
        #[payable]
        fn init(&mut self) {
            self.owner = sender();
        }

        #[cross]
        fn cancel(&mut self) {
            require(sender() == self.owner, "owner");
            self.cancelled = true;
        }

        #[cross]
        fn withdraw(&mut self) {
            require(sender() == self.owner && self.cancelled, "locked");
            sender().transfer(balance());
        }
    }
}

// ----

//! Anyone can take the protocol through its rounds.
//!
//! Holds: no-hostage

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[payable]
        fn init(&mut self) {
            for _ in 0..20 {
                await_cl("tick", |_| true, || ());
            }
            await_cl("take", |_| true, || ());
            sender().transfer(balance());
        }
    }
}

// ----

//! Two take turns for ever, unless one of them stops.
//!
//! Fails: no-hostage

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        #[payable]
        fn init(&mut self, other: Address) {
            let first = sender();
            require(other != first, "same");
            loop {
                await_cl("ping", |_| true, || ());
                if await_cl("pong", |a| a == other, || true) {
                    break;
                }
            }
            first.transfer(balance());
        }
    }
}

// ----

//! A silent buyer locks the tokens.
//!
//! Fails: no-hostage
//! Does not apply: can-pay, no-ether-left

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[interface]
    trait Erc20 {
        fn transfer(&mut self, to: Address, value: U256) -> bool;
    }

    pub struct App {}

    #[co]
    impl App {
        fn init(&mut self, token: Address, seller: Address, price: U256) {
            let buyer = sender();
            await_cl("confirm", |a| a == buyer, || ());
            require(Erc20::at(token).transfer(seller, price), "token");
        }
    }
}

// ----

//! With a timeout, nobody can.
//!
//! Holds: no-hostage

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[interface]
    trait Erc20 {
        fn transfer(&mut self, to: Address, value: U256) -> bool;
    }

    pub struct App {}

    #[co]
    impl App {
        fn init(&mut self, token: Address, seller: Address, price: U256) {
            let (buyer, deadline) = (sender(), now() + 3600);
            select! {
                _ = await_cl("confirm", |a| a == buyer, || ()) => {}
                _ = await_cl("time_out", |_| now() > deadline, || ()) => {}
            }
            require(Erc20::at(token).transfer(seller, price), "token");
        }
    }
}
