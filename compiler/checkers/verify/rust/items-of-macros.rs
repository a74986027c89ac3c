// Rust gives 1003. A macro that defines other names changes nothing.
#[prisma::dapp]
pub mod a { pub const LIMIT: u32 = 1000; }
#[prisma::dapp]
pub mod app {
    use super::a::*;
    macro_rules! setting { ($name:ident: $ty:ty = $value:expr) => { const $name: $ty = $value; }; }
    setting!(OTHER: u32 = 10);
    thread_local! { static SEEN: std::cell::Cell<u32> = const { std::cell::Cell::new(0) }; }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let value: u32 = 3;
        LIMIT + value
    }
}

// Rust gives 10. The name may stand in the macro itself, or in one that it calls.
#[prisma::dapp]
pub mod a { pub const LIMIT: u32 = 1000; }
macro_rules! inner { ($name:ident) => { const $name: u32 = 10; }; }
macro_rules! outer { () => { inner!(LIMIT); }; }
#[prisma::dapp]
pub mod app {
    use super::a::*;
    outer!(); //~ a macro may define
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        LIMIT
    }
}

// Rust gives 232. A macro may hide a primitive type.
#[prisma::dapp]
pub mod app {
    macro_rules! narrow { ($($item:item)*) => { $($item)* }; }
    narrow! { type u16 = u8; } //~ a macro may define
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        1000u32 as u16 as u32
    }
}

// Rust gives 10. A macro may import.
#[prisma::dapp]
pub mod a { pub const LIMIT: u32 = 1000; }
#[prisma::dapp]
pub mod b { pub const LIMIT: u32 = 10; }
#[prisma::dapp]
pub mod app {
    use super::a::*;
    macro_rules! import { ($from:ident) => { use super::$from::{LIMIT}; }; }
    import!(b); //~ a macro may define
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        LIMIT
    }
}

// Rust gives 232. What a macro defines in another module arrives by glob.
mod narrow {
    macro_rules! alias { ($name:ident) => { pub type $name = u8; }; }
    alias!(u16); //~ a macro may define
}
#[prisma::dapp]
pub mod app {
    use super::narrow::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        1000u32 as u16 as u32
    }
}

// Rust gives 1. A macro may implement a trait.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct Id(u32);
    macro_rules! all_equal { ($ty:ty) => { impl PartialEq for $ty { fn eq(&self, _: &Self) -> bool { true } } }; }
    all_equal!(Id);
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        (Id(1) == Id(2)) as u32 //~ `PartialEq`
    }
}

// Rust gives 7. A macro that implements another trait changes nothing.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(PartialEq)] struct Id(u32);
    impl Id { fn get(&self) -> u32 { self.0 } }
    macro_rules! shown {
        ($ty:ty) => { impl std::fmt::Display for $ty {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { self.get().fmt(f) }
        } };
    }
    shown!(Id);
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        (Id(1) == Id(2)) as u32 + Id(7).get()
    }
}
