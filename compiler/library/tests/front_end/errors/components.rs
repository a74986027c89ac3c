#[prisma::dapp]
mod game {
    use prisma::contracts::{Erc20, Ownable, VestingWallet};

    pub struct Game {
        #[flatten] number: u8,
        #[flatten] #[cl] mine: Counter,
        #[flatten] token: Erc20,
        #[flatten] ownable: Ownable,
        #[flatten] wallet: VestingWallet,
        #[cross] total_supply: u8,
    }

    #[co] struct Counter { #[cl] a: u8, #[cross] b: u8 }
    #[co] #[cl] struct Point { #[cross] x: u8 }
    impl Point { #[cross] fn x(&self) -> u8 { self.x } }
    impl Counter { #[cross] fn taken(self) {} }

    #[interface] trait First { fn id(&self) -> u8; }
    #[interface] trait Second { fn id(&self) -> u8; }
    #[interface] trait Both: First + Second {}
    #[interface] trait Endless: Endless {}
    #[interface] trait Sorted: Ord {}

    #[co]
    impl Game {
        fn transfer(&mut self) {}
        fn ambiguous(both: Both) -> u8 { both.id() }
        fn number(both: Both) -> u8 { both as u8 }
        fn plain(address: Address) -> First { address }
        fn hashed() -> B256 { hash_struct((1u8, true)) }
        fn fresh(&mut self) { self.token = Erc20::default(); }
    }
}
