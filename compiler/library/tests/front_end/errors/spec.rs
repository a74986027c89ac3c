#[prisma::dapp]
mod bank {
    pub struct Bank { #[cross] owed: Map<Address, U256>, #[cross] open: Map<Address, bool>, #[co] count: U256 }
    #[co] impl Bank {
        fn init(&mut self) { await_cl("close", |_| true, || ()); }
        #[cross] fn deposit(&mut self, amount: U256) { self.count += amount; }
        fn private(&self) {}
    }
    #[spec] impl Bank {
        #[invariant] fn no_result(&self) {}
        #[rule] fn a_result(&mut self) -> bool { true }
        fn deposit(&self) {}
        fn borrows(count: &mut U256) {}
        #[invariant] fn acts(&self) -> bool { any_txs(); true }
        #[rule] fn writes(&mut self) { self.count = 1; }
        #[rule] fn misspelt(&mut self, who: Address) { tx(who, 0).deposti(1); }
        #[rule] fn not_cross(&mut self, who: Address) { any_tx(who).is("private"); }
        #[rule] fn arguments(&mut self, who: Address) { tx(who, 0).deposit(); }
        #[rule] fn nowhere(&mut self, who: Address) { tx(who, 0); }
        #[invariant] fn no_step(&self) -> bool { awaiting("clos") }
        #[invariant] fn no_sender(&self) -> bool { self.owed[sender()] == 0 }
        #[invariant] fn no_sum(&self) -> bool { self.open.sum() == 0 }
    }
}
