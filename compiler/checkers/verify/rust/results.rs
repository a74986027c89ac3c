// Rust gives 1127. `?` passes an error on, and converts it.
#[prisma::dapp]
pub mod app {
    #[co] #[derive(Debug, PartialEq)] enum Refusal { Stale, Large(u32), Narrow }
    impl From<u32> for Refusal { fn from(n: u32) -> Self { Refusal::Large(n) } }
    impl From<std::num::TryFromIntError> for Refusal { fn from(_: std::num::TryFromIntError) -> Self { Self::Narrow } }
    type Outcome<T = ()> = Result<T, Refusal>;
    #[co] fn small(n: u32) -> Result<u32, u32> { if n > 999 { Err(n) } else { Ok(n) } }
    #[co] fn fresh(n: u32) -> Outcome { if n == 0 { return Err(Refusal::Stale); } Ok(()) }
    #[co] fn price(n: u32) -> Outcome<u8> { fresh(n)?; Ok(u8::try_from(small(n)?)?) }
    #[co] fn number(n: u32) -> u32 {
        match price(n) { Ok(it) => it as u32, Err(Refusal::Large(n)) => n, Err(Refusal::Stale) => 20, Err(_) => 100 }
    }
    #[co] fn present(n: u32) -> Option<()> { n.checked_sub(1)?; Some(()) }
    pub struct App { #[co] last: Option<Outcome<u8>> }
    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            self.last = Some(price(0));
            assert!(self.last == Some(Err(Refusal::Stale)) && matches!(fresh(1), Ok(())) && present(0).is_none());
            let Some(()) = present(1) else { return 0 };
            number(7) + number(0) + number(300) + number(1000)
        }
    }
}

// Rust gives 1. A `Result` must be looked at.
#[prisma::dapp]
pub mod app {
    #[co] fn check() -> Result<(), u8> { Err(1) }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        check(); //~ drops a `Result`
        1
    }
}

// Rust panics. The library fails as Rust does.
#[prisma::dapp]
pub mod app {
    #[co] fn check() -> Result<u32, u8> { Err(1) }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        check().unwrap()
    }
}
