#[prisma::dapp]
mod channel_forms {
    pub struct Game {}

    #[co] impl Game {
        fn no_block(&mut self, both: [Address; 2]) { channel!(both, 60); }
        fn no_list(&mut self) { channel!(sender(), 60, { await_cl("a", Anyone, || ()) }); }
        fn no_time(&mut self, both: [Address; 2]) { channel!(both, true, { await_cl("a", Anyone, || ()) }); }
    }
}
