//! A commit-reveal lottery. Each player buys a ticket with a sealed secret and later reveals it.
//! The secrets together pick the winner among those who revealed in time.
//!
//! The last to reveal can see the result first and stay silent, at the price of their own ticket.

#[prisma::dapp]
pub mod lottery {
    const PERIOD: U256 = 3600;

    pub struct Lottery {
        #[cross]
        price: U256,
        #[cross]
        deadline: u64,
        #[cross]
        winner: Address,
        #[cross]
        tickets: Map<Address, B256>,
        #[co]
        unopened: u16,
        #[co]
        seed: U256,
        #[co]
        candidates: Vec<Address>,
        #[cl]
        secret: B256,
    }

    #[co]
    impl Lottery {
        fn init(&mut self, price: U256) {
            let organiser = sender();
            self.price = price;
            self.sell_tickets();
            self.collect_secrets();
            self.winner = if self.candidates.is_empty() {
                organiser
            } else {
                self.candidates[self.seed % self.candidates.len()]
            };
            await_cl("claim", self.winner, || ());
            sender().transfer(balance());
        }

        fn sell_tickets(&mut self) {
            self.deadline = (now() + PERIOD) as u64;
            loop {
                select! {
                    ticket: B256 = await_paid(
                        "enter",
                        |a| self.is_open() && self.tickets[a] == B256::ZERO,
                        || self.enter(),
                    ) => {
                        require(value() == self.price && ticket != B256::ZERO, "ticket");
                        self.tickets[sender()] = ticket;
                        self.unopened += 1;
                    }
                    _ = await_cl("close", |_| !self.is_open(), || ()) => { break; }
                }
            }
        }

        fn collect_secrets(&mut self) {
            self.deadline = (now() + PERIOD) as u64;
            while self.unopened != 0 {
                select! {
                    secret: B256 = await_cl(
                        "reveal",
                        |a| self.is_open() && self.tickets[a] != B256::ZERO,
                        || self.secret,
                    ) => {
                        require(seal(sender(), secret) == self.tickets[sender()], "secret");
                        self.tickets[sender()] = B256::ZERO;
                        self.candidates.push(sender());
                        self.seed ^= secret as U256;
                        self.unopened -= 1;
                    }
                    _ = await_cl("timeout", |_| !self.is_open(), || ()) => { break; }
                }
            }
        }

        fn is_open(&self) -> bool {
            now() < self.deadline as U256
        }
    }

    /// A ticket names its owner, so a copy of it is worthless.
    #[co]
    #[cl]
    fn seal(player: Address, secret: B256) -> B256 {
        keccak256(abi_encode(player, secret))
    }

    #[cl]
    impl Lottery {
        fn enter(&mut self) -> Option<(U256, B256)> {
            self.secret = salt();
            maybe_ask::<bool>("Buy a ticket?")?.then(|| (self.price, seal(me(), self.secret)))
        }
    }
}
