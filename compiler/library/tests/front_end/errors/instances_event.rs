#[prisma::dapp]
mod instances_event {
    #[event] struct Started { game: u64 }
    pub struct Game {}

    #[co] impl Game {
        #[cross] fn play(&mut self) { await_cl("go", |_| true, || ()); emit(Started { game: 0 }); }
    }
}
