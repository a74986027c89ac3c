#[prisma::dapp(abi_names = "snake")]
mod ethereum {
    #[error] struct TooLow { have: U256 }
    #[error] #[event] struct Both;
    #[error] struct Größe;
    #[error] struct Indexed { #[indexed] at: u8 }
    #[error] struct clash16968;
    #[error] struct clash122161;
    #[event] struct Sent(u8);
    #[event] #[abi(name = "Sent")] struct SentAgain(u8);
    #[co] #[abi(name = "x")] struct Plain(u8);
    pub struct Game {
        #[co] #[abi(name = "hidden")] secret: u8,
        #[cross] #[abi(fallback)] field: u8,
        #[co] stored: TooLow,
    }
    #[co] impl Game {
        #[abi(name = "x")] fn private(&self) {}
        #[cross] #[abi(name = "two words")] fn spaced(&self) {}
        #[cross] #[abi()] fn without_option(&self) {}
        #[cross] #[abi(name = "a", name = "b")] fn named_twice(&self) {}
        #[cross] fn same(&self, number: u8) {}
        #[cross] #[abi(name = "same")] fn same_types(&self, other: u8) {}
        #[cross] #[abi(name = "step")] fn like_a_step(&self, number: u8) {}
        #[cross] #[abi(fallback)] fn with_argument(&mut self, data: Bytes) {}
        #[cross] #[abi(fallback)] fn second(&mut self) {}
        fn init(&mut self) { await_cl("step", |_| calldata().is_empty(), || ()); }
        #[cross] fn view_creates(&self) { super::part::Part::deploy(1, 2); }
        fn without_amount(&mut self) { super::part::Part::deploy(1); }
        fn itself(&mut self) { Game::deploy(); }
    }
    #[co] #[cl] fn shared(who: Address) -> bool { has_code(who) }
}

#[prisma::dapp]
mod part {
    pub struct Part {}
    #[co] impl Part { #[payable] fn init(&mut self, size: u8) {} }
}
