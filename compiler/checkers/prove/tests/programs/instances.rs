//! Rock, paper, scissors. A host who does not open the hand loses.
//! Holds: no-hostage, can-pay, no-ether-left

#[prisma::dapp]
pub mod hands {
    pub struct Hands {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Hands {
        #[cross]
        #[payable]
        fn play(&mut self, sealed: B256) {
            let (host, stake) = (sender(), value());
            let reply: u8 = select! {
                reply: u8 = await_paid("join", |a| a != host, || (stake, ask("Your hand?"))) => reply,
                _ = await_cl("cancel", host, || ()) => {
                    self.owed[host] += stake;
                    return;
                }
            };
            require(value() == stake && reply < 3);
            let (guest, deadline) = (sender(), now() + 3600);
            select! {
                (hand, salt): (u8, B256) = await_cl("open", host, || ask("Your hand and salt?")) => {
                    require(keccak256(abi_encode(hand, salt)) == sealed);
                    self.owed[if hand == (reply + 1) % 3 { host } else { guest }] += 2 * stake;
                }
                _ = await_cl("late", |_| now() > deadline, || ()) => self.owed[guest] += 2 * stake,
            }
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }

    #[spec]
    impl Hands {
        /// Holds.
        #[rule]
        fn a_step_moves_no_other_game(&mut self, who: Address, id: u64, other: u64) {
            assume(id != other && awaiting("join", other));
            assume(tx(who, 0).cancel(id));
            assert!(ended(id) && awaiting("join", other) && !ended());
        }

        /// Fails.
        #[invariant]
        fn one_game_at_a_time(&self, id: u64, other: u64) -> bool {
            id == other || !awaiting("join", id) || !awaiting("open", other)
        }

        /// Fails.
        #[invariant]
        fn nothing_is_open(&self) -> bool {
            ended()
        }
    }
}
// ----
//! The same without the timeout. Other games still pay out, which frees nothing of this one.
//! Fails: no-hostage

#[prisma::dapp]
pub mod hands {
    pub struct Hands {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Hands {
        #[cross]
        #[payable]
        fn play(&mut self, sealed: B256) {
            let (host, stake) = (sender(), value());
            let reply: u8 = select! {
                reply: u8 = await_paid("join", |a| a != host, || (stake, ask("Your hand?"))) => reply,
                _ = await_cl("cancel", host, || ()) => {
                    self.owed[host] += stake;
                    return;
                }
            };
            require(value() == stake && reply < 3);
            let guest = sender();
            let (hand, salt): (u8, B256) = await_cl("open", host, || ask("Your hand and salt?"));
            require(keccak256(abi_encode(hand, salt)) == sealed);
            self.owed[if hand == (reply + 1) % 3 { host } else { guest }] += 2 * stake;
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
//! Each deposit could be freed by anyone, but an instance of another protocol can bar that.
//! Fails: no-hostage

#[prisma::dapp]
pub mod barred {
    pub struct Barred {
        #[cross]
        is_barred: bool,
    }

    #[co]
    impl Barred {
        #[cross]
        #[payable]
        fn deposit(&mut self) {
            let amount = value();
            await_cl("free", |_| !self.is_barred, || ());
            sender().transfer(amount);
        }

        #[cross]
        fn bar(&mut self) {
            self.is_barred = true;
            await_cl("leave", |_| true, || ());
        }
    }
}
// ----
//! Rounds are counted for each instance, and one without stakes may wait for ever.
//! Holds: no-hostage

#[prisma::dapp]
pub mod rounds {
    pub struct Rounds {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Rounds {
        #[cross]
        #[payable]
        fn start(&mut self) {
            let (owner, amount) = (sender(), value());
            for _ in 0..100u8 {
                await_cl("tick", |_| true, || ());
            }
            self.owed[owner] += amount;
        }

        #[cross]
        fn greet(&mut self, friend: Address) {
            await_cl("answer", friend, || ());
        }
    }
}
// ----
//! The instances are free, and the protocol of `init` beside them is not.
//! Fails: no-hostage

#[prisma::dapp]
pub mod beside {
    pub struct Beside {}

    #[co]
    impl Beside {
        #[payable]
        fn init(&mut self) {
            let owner = sender();
            await_cl("close", owner, || ());
        }

        #[cross]
        #[payable]
        fn tip(&mut self) {
            await_cl("thank", |_| true, || ());
        }
    }
}
// ----
//! The Ether of an open instance is not left over, and that of one that has ended is.
//! Fails: no-ether-left, asserts

#[prisma::dapp]
pub mod leak {
    pub struct Leak {}

    #[co]
    impl Leak {
        #[cross]
        #[payable]
        fn tip(&mut self) {
            await_cl("thank", |_| true, || ());
            assert!(instance() < 2);
        }
    }
}
// ----
//! Whoever ends a game is paid both stakes, which the other games leave alone.
//! Holds: no-hostage, can-pay, no-ether-left

#[prisma::dapp]
pub mod pot {
    pub struct Pot {}

    #[co]
    impl Pot {
        #[cross]
        #[payable]
        fn offer(&mut self) {
            let stake = value();
            await_stake("join", |_| true, stake);
            await_cl("take", |_| true, || ());
            sender().transfer(2 * stake);
        }
    }
}
// ----
//! It pays three stakes for two, and so one game can leave another short.
//! Fails: can-pay

#[prisma::dapp]
pub mod pot {
    pub struct Pot {}

    #[co]
    impl Pot {
        #[cross]
        #[payable]
        fn offer(&mut self) {
            let stake = value();
            await_stake("join", |_| true, stake);
            await_cl("take", |_| true, || ());
            sender().transfer(3 * stake);
        }
    }
}
// ----
//! It holds one stake for each seat that a loop has filled.
//! Holds: can-pay

#[prisma::dapp]
pub mod table {
    pub struct Table {}

    #[co]
    impl Table {
        #[cross]
        #[payable]
        fn open(&mut self) {
            let (host, stake) = (sender(), value());
            let mut players = [host; 5];
            for seat in 1..5 {
                await_stake("join", Anyone, stake);
                players[seat] = sender();
            }
            let winner: u8 = await_cl("decide", host, || ask("Who won?"));
            players[winner].transfer(5 * stake);
        }
    }
}
// ----
//! It holds a fixed price for each ticket.

#[prisma::dapp]
pub mod raffle {
    const PRICE: U256 = 1_000_000;

    pub struct Raffle {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Raffle {
        #[cross]
        fn open(&mut self) {
            let (mut last, mut sold, end) = (sender(), 0u32, now() + 3600);
            while await_stake("buy", Anyone, PRICE).until(end, "close").is_some() {
                sold += 1;
                last = sender();
            }
            self.owed[last] += PRICE * U256::from(sold);
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }

    #[spec]
    impl Raffle {
        /// Fails: an open raffle holds its takings.
        #[invariant]
        fn all_is_owed(&self) -> bool {
            balance() == self.owed.sum()
        }

        /// Holds.
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }
    }
}
// ----
//! Whoever is late in a generic round ends it.
//! Holds: no-hostage

#[prisma::dapp]
pub mod poll {
    pub struct Poll {
        #[cross]
        owed: Map<Address, U256>,
    }

    /// The answers, or who was late.
    #[co]
    fn round<T: Default + Copy, const N: usize>(parties: [Address; N]) -> Result<[T; N], usize> {
        let mut answers = [T::default(); N];
        for turn in 0..N {
            let answer: Option<T> = await_cl("answer", parties[turn], || ask("Your answer?")).within(3600, "late");
            let Some(answer) = answer else { return Err(turn) };
            answers[turn] = answer;
        }
        Ok(answers)
    }

    #[co]
    impl Poll {
        #[cross]
        #[payable]
        fn open(&mut self, parties: [Address; 3]) {
            let (host, prize) = (sender(), value());
            let winner = match round::<bool, 3>(parties) {
                Ok(answers) if answers[0] != answers[1] => parties[2],
                _ => host,
            };
            self.owed[winner] += prize;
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
//! A tenth of each tip is owed to nobody, and no later instance pays it out.
//! Fails: no-ether-left

#[prisma::dapp]
pub mod tips {
    pub struct Tips {}

    #[co]
    impl Tips {
        #[cross]
        #[payable]
        fn tip(&mut self) {
            let amount = value();
            await_cl("take", Anyone, || ());
            sender().transfer(amount - amount / 10);
        }
    }
}
// ----
//! A later instance can take what an earlier one has left.
//! Does not apply: asserts
//! Unknown: no-ether-left

#[prisma::dapp]
pub mod tips {
    pub struct Tips {
        #[co]
        left: U256,
    }

    #[co]
    impl Tips {
        #[cross]
        #[payable]
        fn tip(&mut self) {
            let amount = value() + self.left;
            self.left = 0;
            await_cl("take", Anyone, || ());
            self.left += amount / 10;
            sender().transfer(amount - amount / 10);
        }
    }
}
