//! The other player disputes, waits, and claims the timeout.
//! Holds: no-hostage, asserts

#[prisma::dapp]
pub mod nim {
    pub struct Nim {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Nim {
        #[payable]
        fn init(&mut self, guest: Address) {
            let (players, stake) = ([guest, sender()], value());
            require(guest != sender() && guest != Address::ZERO && guest != this());
            let winner: u8 = channel!(players, 86_400, {
                let (mut heap, mut turn) = (5u8, 0u8);
                loop {
                    let sent = await_cl("take", players[turn], || ask::<u8>("How many?")).within(3600, "late");
                    let Some(taken) = sent else { break 1 - turn };
                    require(taken > 0 && taken <= heap);
                    heap -= taken;
                    assert!(heap < 5);
                    if heap == 0 {
                        break turn;
                    }
                    turn = 1 - turn;
                }
            });
            self.owed[players[winner]] += stake;
        }
    }
}
// ----
//! The same in an instance. The failing assertion is replayed after a dispute.
//! Holds: no-hostage
//! Fails: asserts

#[prisma::dapp]
pub mod nim {
    pub struct Nim {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Nim {
        #[cross]
        #[payable]
        fn play(&mut self, guest: Address) {
            let (players, stake) = ([guest, sender()], value());
            require(guest != sender() && guest != Address::ZERO && guest != this());
            let winner: u8 = channel!(players, 86_400, {
                let (mut heap, mut turn) = (5u8, 0u8);
                loop {
                    let sent = await_cl("take", players[turn], || ask::<u8>("How many?")).within(3600, "late");
                    let Some(taken) = sent else { break 1 - turn };
                    require(taken > 0 && taken <= heap);
                    heap -= taken;
                    assert!(heap != 3);
                    if heap == 0 {
                        break turn;
                    }
                    turn = 1 - turn;
                }
            });
            self.owed[players[winner]] += stake;
        }
    }
}
// ----
//! If one account is both players, nobody else can bring the game on chain.
//! Fails: no-hostage

#[prisma::dapp]
pub mod nim {
    pub struct Nim {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Nim {
        #[payable]
        fn init(&mut self, guest: Address) {
            let (players, stake) = ([guest, sender()], value());
            require(guest == sender());
            let winner: u8 = channel!(players, 86_400, {
                let (mut heap, mut turn) = (5u8, 0u8);
                loop {
                    let sent = await_cl("take", players[turn], || ask::<u8>("How many?")).within(3600, "late");
                    let Some(taken) = sent else { break 1 - turn };
                    require(taken > 0 && taken <= heap);
                    heap -= taken;
                    assert!(heap < 5);
                    if heap == 0 {
                        break turn;
                    }
                    turn = 1 - turn;
                }
            });
            self.owed[players[winner]] += stake;
        }
    }
}
// ----
//! The whole block can be played while no time passes, and one log may hold many moves.
//! Fails: no-hostage

#[prisma::dapp]
pub mod counter {
    pub struct Counter {
        #[cross]
        began: U256,
        #[cross]
        finished: U256,
        #[cross]
        count: u8,
    }

    #[co]
    impl Counter {
        #[payable]
        fn init(&mut self) {
            let player = sender();
            self.began = now();
            channel!([player], 100, {
                while self.count < 2 {
                    await_cl("add", player, || ());
                    self.count += 1;
                }
            });
            self.finished = now();
        }
    }

    #[spec]
    impl Counter {
        /// Holds.
        #[invariant]
        fn is_bounded(&self) -> bool {
            self.count <= 2 && awaiting("add") != ended()
        }

        /// Fails.
        #[invariant]
        fn never_ends(&self) -> bool {
            !ended()
        }

        /// Unknown: only a signed log breaks it.
        #[invariant]
        fn takes_a_window(&self) -> bool {
            !ended() || self.finished > self.began + 100
        }

        /// Unknown: likewise.
        #[rule]
        fn one_move_at_a_time(&mut self, who: Address) {
            let before = self.count;
            any_tx(who);
            assert!(self.count <= before + 1);
        }

        /// Unknown: likewise.
        #[rule]
        fn no_log_counts(&mut self, who: Address, log: Bytes, signatures: Vec<(B256, B256)>) {
            let before = self.count;
            tx(who, 0).settle(log, signatures, false);
            assert!(self.count == before);
        }
    }
}
