#[prisma::dapp]
mod channels {
    #[interface] trait Other { fn is_open(&self) -> bool; }
    pub struct Game { #[cross] bonus: u8, #[cross] seen: u8, #[cross] total: u8, #[co] fee: u8 }

    #[co] impl Game {
        fn init(&mut self, mut both: [Address; 2]) {
            self.fee = 1;
            channel!(both, 60, {
                await_paid("pay", both[0], || (1, ()));
                await_cl("any", Anyone, || ());
                await_cl("either", |a| a == both[0] || a == both[1], || ());
                select! { _ = await_cl("one", both[0], || ()) => {}, _ = await_cl("other", both[1], || ()) => {} }
                await_cl("dated", both[0], || ()).until(100, "late");
                await_cl("timed", both[0], || ()).within(now(), "later");
                both[0].transfer(1);
                require(Other::at(both[0]).is_open() && has_code(both[1]));
                require(balance() + block_number() + self.stamp() > 0 && origin() != this());
                require(calldata().is_empty());
                self.seen = self.bonus;
                self.seen = 1;
                both[0] = both[1];
                channel!(both, 60, { await_cl("inner", both[0], || ()) });
            });
            channel!(both, 60, {});
        }
        fn stamp(&self) -> U256 { now() }
        #[cross] fn raise(&mut self) { self.bonus = self.seen; }
        #[cross] fn play(&mut self, both: [Address; 2]) {
            channel!(both, 60, {
                await_cl("add", both[0], || ());
                self.total += self.fee;
            });
        }
    }
}
