// Rust gives 232. An alias hides a primitive type, but not the suffix of a literal.
#[prisma::dapp]
pub mod app {
    type u16 = u8;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        1000u16 as u16 as u32
    }
}

// Rust gives 232. So does a renamed import.
#[prisma::dapp]
pub mod app {
    use std::primitive::u8 as u16;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        1000u32 as u16 as u32
    }
}

// Rust gives 255. A built-in can be named by its full path.
#[prisma::dapp]
pub mod app {
    type u8 = u16;
    use std::u32;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let list: ::std::vec::Vec<core::primitive::u8> = std::vec![std::u8::MAX];
        (list[0] as u32).min(u32::MAX)
    }
}

// Rust gives 31337. A built-in can be renamed.
#[prisma::dapp]
pub mod app {
    use prisma::prelude::{U256 as Word, chain_id as chain};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let id: Word = chain();
        id as u32
    }
}

// Rust gives 15. The program's functions hide the built-in ones.
#[prisma::dapp]
pub mod lib { #[co] pub fn sender() -> u32 { 1 } #[co] pub fn sha256(x: u32) -> u32 { x } }
#[prisma::dapp]
pub mod app {
    use super::lib::*;
    #[co] fn require(x: u32) -> u32 { x }
    #[co] fn await_cl(a: u32, b: u32, c: u32) -> u32 { a + b + c }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        sender() + sha256(2) + require(4) + await_cl(8, 0, 0)
    }
}

// Rust gives 10. The program's types hide the built-in ones.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] struct Vec { x: u32 }
    #[co] #[cl] struct FixedBytes(u32);
    #[co] #[cl] struct Default(u32);
    type U24 = u32;
    impl Vec { fn new() -> Vec { Vec { x: 1 } } }
    impl Default { fn default() -> U24 { 7 } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Vec::new().x + FixedBytes(2).0 + Default::default()
    }
}

// Rust gives 2. The program's variants hide `Some` and `None`.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] enum Option { Some, None }
    use Option::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match None { Some => 1, None => 2 }
    }
}

// Rust gives 1. Another crate's item hides a built-in.
#[prisma::dapp]
pub mod app {
    use std::convert::identity as keccak256;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        keccak256(1) //~ outside the program
    }
}

// Rust gives 2. So does a function of the client.
fn now() -> u32 { 2 }
#[prisma::dapp]
pub mod app {
    use super::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        now() as u32 //~ on the client
    }
}

// Rust gives 7. A macro from around the module hides the built-in one.
macro_rules! vec { ($x:expr) => { [7] }; }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        vec![1][0] //~ own `vec!`
    }
}

// Rust gives 7. So does one that `#[macro_use]` passes on.
#[macro_use]
mod macros { macro_rules! vec { ($x:expr) => { [7] }; } }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        vec![1][0] //~ own `vec!`
    }
}

// Rust gives 7. So does one that is imported.
mod macros { macro_rules! seven { ($x:expr) => { [7] }; } pub(crate) use seven; }
#[prisma::dapp]
pub mod app {
    use super::macros::seven as vec;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        vec![1][0] //~ own `vec!`
    }
}

// Rust gives 7. A path to a macro is followed.
mod macros { macro_rules! seven { ($x:expr) => { [7] }; } pub(crate) use seven as vec; }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::macros::vec![1][0] //~ own `super::macros::vec!`
    }
}

// Rust gives 1. A macro of another module hides nothing.
mod macros { macro_rules! vec { ($x:expr) => { [7] }; } }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        vec![1][0]
    }
}

// Rust gives 1000. The module `std::u8` is no type, whatever it is called.
#[prisma::dapp]
pub mod app {
    use std::u8 as u16;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        1000u32 as u16 as u32 //~ outside the program
    }
}

// Rust gives 31. The program's `Option` need not be like Rust's.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] enum Option { None(u32), Some }
    use Option::{None, Some};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match None(31) { Some => 0, None(x) => x }
    }
}

// Rust gives 12. `Some` may be a function, and `None` a constant.
#[prisma::dapp]
pub mod app {
    #[co] fn Some(x: u32) -> u32 { x * 2 }
    const None: u32 = 6;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match 6 { None => Some(None), _ => 0 }
    }
}

// Rust gives 21. `swap` is the one that the path says.
mod mem { pub use super::own::swap; }
#[prisma::dapp]
pub mod own { #[co] pub fn swap(a: &mut u32, _: &mut u32) { *a = 2; } }
#[prisma::dapp]
pub mod app {
    use super::mem;
    use std::mem::swap as exchange;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let (mut a, mut b) = (0u32, 1u32);
        mem::swap(&mut a, &mut b);
        exchange(&mut a, &mut b);
        b * 10 + a
    }
}

// Rust gives 1. The program's `assert!` and `matches!` are its own.
#[prisma::dapp]
pub mod app {
    macro_rules! assert { ($x:expr) => {}; }
    macro_rules! matches { ($x:expr, $y:pat) => { true }; }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        assert!(false); //~ own `assert!`
        matches!(1, 2) as u32 //~ own `matches!`
    }
}

// Rust gives 1. Nor does one that stands further down.
#[prisma::dapp]
pub mod app {
    #[co] fn first() -> u32 { vec![1][0] }
    macro_rules! vec { ($x:expr) => { [7] }; }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        first()
    }
}
