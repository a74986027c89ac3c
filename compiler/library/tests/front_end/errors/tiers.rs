#[prisma::dapp]
mod tiers {
    #[co] struct OnChain { x: u8 }
    #[cl] struct OffChain { x: u8 }
    #[co] #[cl] struct Portable { inner: OnChain }
    #[cl] const CLIENT_ONLY: u8 = 1;
    #[event] struct Seen { what: OnChain }
    #[event] struct Happened;
    #[interface] trait Other { fn get(&self) -> u8; }

    pub struct Game {
        #[co] secret: u8,
        #[cross] score: u8,
        #[cl] local: u8,
        #[cross] exposed: Vec<OnChain>,
        #[co] client_type: OffChain,
        #[cl] contract_type: OnChain,
    }

    #[co] impl Game {
        fn init(&mut self, argument: OnChain) {}
        fn reads_client_field(&self) -> u8 { self.local }
        fn calls_client(&self) { self.reads_contract_field(); }
        fn reads_client_constant(&self) -> u8 { CLIENT_ONLY }
        #[cross] fn returns_located(&self) -> OnChain { OnChain { x: 1 } }
        fn awaits_located(&mut self) { let _: OnChain = await_cl("a", |_| true, || todo()); }
        fn body_reads_located(&mut self, kept: OnChain) { await_cl("b", |_| true, || drop(kept)); }
        fn body_reads_secret(&mut self) { await_cl("c", |_| true, || println!("{}", self.secret)); }
    }

    #[co] impl OnChain {
        fn body_reads_self(&self) { await_cl("d", |_| true, || drop(self)); }
    }

    #[cl] impl Game {
        fn reads_contract_field(&self) -> u8 { self.secret }
        fn writes_cross_field(&mut self) { self.score += 1; }
        fn calls_contract(&self) { self.reads_client_field(); helper(); }
        fn awaits(&self) { await_cl("e", |_| true, || ()); }
    }

    #[co] fn helper() {}

    #[co] #[cl] impl Game {
        fn shared_reads_secret(&self) -> u8 { self.secret }
        fn shared_writes_cross_field(&mut self) { self.score = 1; }
        fn shared_reads_chain(&self) -> U256 { now() }
        fn shared_calls_contract(&self) { helper() }
        fn shared_pays(&self, to: Address) { to.transfer(1) }
        fn shared_emits(&self) { emit(Happened) }
        fn shared_calls_out(&self, at: Address) -> u8 { Other::at(at).get() }
        fn shared_takes_located(&self, value: OnChain) {}
    }
}
