#[prisma::dapp]
mod words {
    pub struct Words {
        #[co] due: Map<Address, U256>,
        #[co] hidden: Sealed<Private>,
        #[co] nothing: Sealed<()>,
        #[co] bare: Sealed,
    }

    #[co]
    struct Private(u8);

    #[co]
    impl Words {
        fn number_as_who(&mut self) { await_cl("a", 7u8, || ()); }
        fn numbers_as_who(&mut self, all: Vec<u8>) { await_cl("b", all, || ()); }
        fn caller(&self) -> Address { sender() }
        fn hidden_sender(&mut self) { await_cl("c", self.caller(), || ()); }
        fn stake_of_whom(&mut self) { await_stake("d", Anyone, self.due[sender()]); }
        fn stake_with_a_body(&mut self) { await_stake("e", Anyone, || 5); }
        fn lost_stake(&mut self) { await_stake("f", Anyone, 5).within(60, "late"); }
        fn hash(&mut self, hash: B256) { await_open("g", Anyone, hash); }
        fn popped(&mut self, mut all: Vec<Sealed<u8>>) { await_open("h", Anyone, all.pop().unwrap()); }
        fn peek(&self, sealed: Sealed<u8>) -> u8 { sealed.secret() }
        fn unopened(&self, sealed: Sealed<u8>) -> u8 { sealed }
        fn on_chain(&self) -> Sealed<u8> { seal(1) }
        fn other_secret(&self, sealed: Sealed<u8>) -> Sealed<bool> { sealed }
        fn no_name(&mut self) { await_cl("i", Anyone, || ()).within(60); }
        fn twice(&mut self) { await_cl("j", Anyone, || ()).within(60, "late").until(5, "later"); }
        fn too_late(&mut self) { let number: u8 = await_cl("k", Anyone, || 1); number.within(60, "late"); }
        fn negative(&mut self, time: i8) { await_cl("l", Anyone, || ()).until(time, "late"); }
        fn not_an_option(&mut self) -> u8 { await_cl("m", Anyone, || 1).within(60, "late") }
        fn anyone(&self) -> Address { Anyone }
    }
}
