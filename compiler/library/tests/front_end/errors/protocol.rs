#[prisma::dapp]
mod protocol {
    #[event] struct Happened;
    #[interface] trait Other { fn is_open(&self) -> bool; }
    pub struct Game { #[cross] score: u8 }

    #[co] impl Game {

        #[cross] fn view_emits(&self) { emit(Happened); }
        fn recursive(&mut self) { await_cl("again", |_| true, || ()); self.recursive(); }
        fn disagrees(&mut self) {
            let _: u8 = await_cl("step", |_| true, || 1);
            let _: bool = await_cl("step", |_| true, || true);
        }
        fn clashes_with_getter(&mut self) { await_cl("score", |_| true, || ()); }
        fn bad_name(&mut self) { await_cl("two words", |_| true, || ()); }
        fn computed_name(&mut self, name: String) { await_cl(name, |_| true, || ()); }
        fn two_arguments(&mut self) { await_cl("a", |_| true); }
        fn who_is_no_closure(&mut self) { await_cl("a", true, || ()); }
        fn who_destructures(&mut self) { await_cl("a", |(a, b)| true, || ()); }
        fn who_is_no_condition(&mut self) { await_cl("a", |a| a, || ()); }
        fn who_writes_field(&mut self) { await_cl("a", |_| { self.score = 1; true }, || ()); }
        fn who_writes_local(&mut self, mut n: u8) { await_cl("a", |_| { n += 1; true }, || ()); }
        fn who_reads_value(&mut self) { await_paid("b", |_| value() > 0, || (amount(), ())); }
        fn who_calls_out(&mut self) { await_cl("a", |a| Other::at(a).is_open(), || ()); }
        fn who_returns(&mut self) { await_cl("a", |_| return, || ()); }
        fn body_is_no_closure(&mut self) { await_cl("a", |_| true, 1); }
        fn unknown_message(&mut self) { let message = await_cl("a", |_| true, || 1); }
        fn empty_select(&mut self) { select! {} }
        fn select_without_await(&mut self) { select! { _ = self.score => {} } }
    }
}
