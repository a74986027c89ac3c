//! Two players stake the same. An oracle names the winner, or each takes their stake back.
//!
//! Holds: asserts, can-pay, no-ether-left, no-hostage

#[prisma::dapp]
pub mod bet {
    use prisma::prelude::*;

    const TIMEOUT: U256 = 3600;

    pub struct Bet {
        #[cross]
        host: Address,
        #[cross]
        guest: Address,
        #[cross]
        stake: U256,
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Bet {
        #[payable]
        fn init(&mut self, oracle: Address) {
            (self.host, self.stake) = (sender(), value());
            let deadline = now() + TIMEOUT;
            select! {
                _ = await_paid("join", |a| a != self.host && now() < deadline, || (self.stake, ())) => {
                    require(value() == self.stake, "stake");
                    self.guest = sender();
                }
                _ = await_cl("give_up", |_| now() >= deadline, || ()) => {
                    self.owed[self.host] = self.stake;
                    return;
                }
            }
            let deadline = now() + TIMEOUT;
            select! {
                host_won: bool = await_cl("decide", |a| a == oracle && now() < deadline, || ask("Host?")) => {
                    let winner = if host_won { self.host } else { self.guest };
                    self.owed[winner] = 2 * self.stake;
                }
                _ = await_cl("call_off", |_| now() >= deadline, || ()) => {
                    assert!(self.host != self.guest);
                    self.owed[self.host] = self.stake;
                    self.owed[self.guest] = self.stake;
                }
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
    impl Bet {
        /// Holds
        #[invariant]
        fn solvent(&self) -> bool {
            balance() >= self.owed.sum()
        }

        /// Holds
        #[invariant]
        fn nobody_gets_more_than_the_pot(&self, who: Address) -> bool {
            self.owed[who] + sent_to(who) <= 2 * self.stake
        }

        /// Holds
        #[invariant]
        fn strangers_get_nothing(&self, who: Address) -> bool {
            who == self.host || who == self.guest || self.owed[who] == 0 && sent_to(who) == 0
        }

        /// Fails: the guest can win.
        #[invariant]
        fn the_host_never_loses(&self) -> bool {
            !ended() || self.owed[self.host] + sent_to(self.host) >= self.stake
        }

        /// Fails: the oracle may join.
        #[rule]
        fn a_player_cannot_decide(&mut self, host_won: bool) {
            assert!(!tx(self.guest, 0).decide(host_won));
        }

        /// Holds
        #[rule]
        fn anyone_can_call_it_off(&mut self, who: Address) {
            assume(awaiting("decide") && who != this() && who != Address::ZERO);
            wait(TIMEOUT, 1);
            assert!(tx(who, 0).call_off());
            assert!(self.owed[self.guest] == self.stake);
        }

        /// Holds
        #[rule]
        fn the_end_is_final(&mut self) {
            assume(ended());
            any_txs();
            assert!(ended());
        }
    }
}
