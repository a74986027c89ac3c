//! The owner stakes on a hash, and loses the stake unless it is opened in time.
//!
//! Holds: can-pay, no-ether-left
//! Fails: no-hostage

#[prisma::dapp]
pub mod hash_lock {
    use prisma::prelude::*;

    const TIMEOUT: U256 = 1000;

    pub struct HashLock {
        #[cross]
        owner: Address,
        #[cross]
        verifier: Address,
        #[cross]
        hash: B256,
        #[cross]
        start: U256,
    }

    #[co]
    impl HashLock {
        #[payable]
        fn init(&mut self, verifier: Address) {
            require(value() >= 10 && verifier != sender(), "terms");
            (self.owner, self.verifier) = (sender(), verifier);
            self.hash = await_cl("commit", |a| a == self.owner, || ask("Hash?"));
            self.start = now();
            select! {
                secret: String = await_cl("reveal", |a| a == self.owner, || ask("Secret?")) => {
                    require(keccak256(abi_encode_packed(secret)) == self.hash, "secret");
                    self.owner.transfer(balance());
                }
                _ = await_cl("time_out", |_| now() > self.start + TIMEOUT, || ()) => {
                    self.verifier.transfer(balance());
                }
            }
        }
    }

    #[spec]
    impl HashLock {
        /// Holds
        #[invariant]
        fn the_stake_stays(&self) -> bool {
            ended() || balance() >= 10
        }

        /// Holds
        #[invariant]
        fn the_verifier_is_paid_late(&self) -> bool {
            sent_to(self.verifier) == 0 || now() > self.start + TIMEOUT
        }

        /// Fails: the owner may know the secret.
        #[invariant]
        fn the_owner_is_never_paid(&self) -> bool {
            sent_to(self.owner) == 0
        }

        /// Holds
        #[rule]
        fn the_secret_opens_it(&mut self, secret: String) {
            assume(!has_code(self.owner) && tx(self.owner, 0).commit(keccak256(secret.clone())));
            assert!(tx(self.owner, 0).reveal(secret));
        }

        /// Holds: hashes do not collide.
        #[rule]
        fn no_other_secret_does(&mut self, secret: String, other: String) {
            assume(secret != other && tx(self.owner, 0).commit(keccak256(secret)));
            any_txs();
            assert!(!tx(self.owner, 0).reveal(other));
        }

        /// Fails: nothing keeps the owner from revealing late.
        #[rule]
        fn no_late_reveal(&mut self, secret: String) {
            assume(now() > self.start + TIMEOUT);
            assert!(!tx(self.owner, 0).reveal(secret));
        }

        /// Holds
        #[rule]
        fn no_early_timeout(&mut self, hash: B256, who: Address, seconds: U256) {
            assume(tx(self.owner, 0).commit(hash) && seconds <= TIMEOUT);
            wait(seconds, 1);
            assert!(!tx(who, 0).time_out());
        }

        /// Fails: the deadline itself is too early.
        #[rule]
        fn a_timeout_at_the_deadline(&mut self, hash: B256) {
            assume(!has_code(self.verifier) && tx(self.owner, 0).commit(hash));
            wait(TIMEOUT, 1);
            assert!(tx(self.owner, 0).time_out());
        }

        /// Holds, and says nothing.
        #[rule]
        fn a_reveal_after_the_end(&mut self, secret: String) {
            assume(ended() && tx(self.owner, 0).reveal(secret));
            assert!(false);
        }
    }
}
