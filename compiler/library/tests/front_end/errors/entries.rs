#[prisma::dapp]
mod entries {
    #[event] struct TooManyTopics { #[indexed] a: u8, #[indexed] b: u8, #[indexed] c: u8, #[indexed] d: u8 }
    #[event] struct IndexedArray { #[indexed] list: [u8; 2] }
    #[event(indexed(too))] struct MistypedTopic { to: u8 }
    #[event(anonymous)] struct UnknownOption;
    #[event] struct Größe { x: u8 }

    #[interface] trait Other {
        fn with_body(&self) {}
        fn without_self();
        #[payable] fn paid_view(&self);
        fn größe(&self);
    }

    pub struct Game { #[cross] high_score: u8 }

    #[co] impl Game {
        fn init(&self) -> u8 { 0 }
        #[payable] fn private_payable(&mut self) {}
        #[cross] fn receive(&mut self) {}
        #[cross] fn highScore(&self) {}
        #[cross] fn größe(&self) {}
        #[cross] fn burn(&mut self, amount: U256) {}
        #[cross] fn clash16968(&self) {}
        #[cross] fn clash122161(&self) {}
        fn calls_init(&mut self) { self.init(); }
    }
}

#[prisma::dapp]
mod public_init {
    pub struct Game {}
    #[cross] impl Game { fn init(&mut self) {} }
}

#[prisma::dapp]
mod other_modules {
    #[co] fn needs_its_state() { entries::Game::burn(1); }
    #[co] fn unknown_item() { entries::Gaem(); }
}
