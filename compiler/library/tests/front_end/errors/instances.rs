#[prisma::dapp]
mod instances {
    pub struct Game { #[cross] score: u64 }

    #[co] impl Game {
        fn init(&mut self) { self.score = instance(); self.shared(); }
        fn shared(&mut self) { await_cl("shared", |_| true, || ()); }
        #[cross] fn shares(&mut self) { self.shared(); }
        #[cross] fn looks(&self) { await_cl("look", |_| true, || ()); }
        #[cross] fn gives(&mut self) -> u8 { await_cl("give", |_| true, || 1) }
        #[cross] fn calls(&mut self) { self.shares(); }
        #[cross] fn no_id(&mut self) { self.score = instance(); }
        #[cross] fn sweeps(&mut self) { await_cl("sweep", |_| true, || ()); self.pay(); }
        fn pay(&mut self) { sender().transfer(balance() + balance_of(this())); }
        #[cross] fn counts(&mut self) { await_cl("count", |_| true, || ()); self.score = self.down(3); }
        fn down(&self, n: u8) -> u64 { if n == 0 { instance() } else { self.down(n - 1) } }
        #[cross] #[payable] fn receive(&mut self) { await_cl("gift", |_| true, || ()); }
    }
}
