//! The host seals a side of a coin, and the guest calls it. Whoever is late loses.
//!
//! Holds: can-pay, no-ether-left
//! Fails: no-hostage

#[prisma::dapp]
pub mod coin {
    pub struct Coin {
        #[cross]
        host: Address,
        #[cross]
        sealed: Sealed<bool>,
        #[cross]
        winner: Address,
        #[cross]
        was_opened: bool,
    }

    #[co]
    impl Coin {
        fn init(&mut self, guest: Address) {
            require(guest != sender(), "guest");
            self.host = sender();
            self.sealed = await_cl("commit", self.host, || ask("Heads?"));
            await_stake("join", guest, 10);
            let side = await_open("open", self.host, self.sealed).within(60, "late");
            self.was_opened = side.is_some();
            self.winner = if side == Some(true) { self.host } else { guest };
            self.winner.transfer(balance());
        }
    }

    #[spec]
    impl Coin {
        /// Fails: the host can open the seal.
        #[invariant]
        fn nobody_opens(&self) -> bool {
            !self.was_opened
        }

        /// Holds
        #[invariant]
        fn the_stake_is_there(&self) -> bool {
            !awaiting("open") || balance() >= 10
        }

        /// Holds
        #[rule]
        fn no_other_stake_is_taken(&mut self, who: Address, wei: U256) {
            assume(wei != 10);
            assert!(!tx(who, wei).join());
        }

        /// Holds
        #[rule]
        fn a_copy_does_not_open(&mut self, maker: Address, side: bool, salt: B256, other: B256) {
            assume(maker != self.host);
            assume(B256::from(self.sealed) == keccak256(abi_encode(maker, side, salt)));
            assert!(!tx(self.host, 0).open(side, other));
        }

        /// Holds
        #[rule]
        fn no_early_timeout(&mut self, guest: Address, who: Address, seconds: U256) {
            assume(tx(guest, 10).join() && seconds <= 60);
            wait(seconds, 1);
            assert!(!tx(who, 0).late());
        }

        /// Holds
        #[rule]
        fn no_late_opening(&mut self, guest: Address, side: bool, salt: B256) {
            assume(tx(guest, 10).join());
            wait(61, 1);
            assert!(!tx(self.host, 0).open(side, salt));
        }
    }
}
