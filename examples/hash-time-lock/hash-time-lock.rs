//! Ether locked under a hash. Its secret pays the payee; after the expiry, the payer is paid back.

#[prisma::dapp]
pub mod hash_time_lock {
    const LONGEST: U256 = 30 * 24 * 3600;

    pub struct HashTimeLock {
        #[cross]
        locks: Map<B256, Lock>,
    }

    #[co]
    #[cl]
    pub struct Lock {
        payer: Address,
        payee: Address,
        amount: U256,
        expiry: U256,
    }

    #[event]
    struct Claimed {
        secret: B256,
    }

    #[co]
    impl HashTimeLock {
        #[cross]
        #[payable]
        fn lock(&mut self, hash: B256, payee: Address, duration: U256) {
            require(duration <= LONGEST, "duration");
            require(self.locks[hash].payer == Address::ZERO, "known");
            self.locks[hash] = Lock {
                payer: sender(),
                payee,
                amount: value(),
                expiry: now() + duration,
            };
        }

        #[cross]
        fn claim(&mut self, secret: B256) {
            let lock = self.release(keccak256(secret));
            require(now() < lock.expiry, "expired");
            emit(Claimed { secret });
            lock.payee.transfer(lock.amount);
        }

        #[cross]
        fn refund(&mut self, hash: B256) {
            let lock = self.release(hash);
            require(now() >= lock.expiry, "early");
            lock.payer.transfer(lock.amount);
        }

        fn release(&mut self, hash: B256) -> Lock {
            let lock = self.locks[hash];
            require(lock.payer != Address::ZERO, "unknown");
            self.locks[hash] = Lock::default();
            lock
        }
    }
}
