// Rust gives 30. Tests and their helpers change nothing.
#[cfg(test)]
mod tests { impl Default for super::app::Terms { fn default() -> Self { Self(1) } } }
#[prisma::dapp]
pub mod app {
    const FEE: u32 = 30;
    #[co] #[cl] #[derive(Default)] pub struct Terms(pub u32);
    #[cfg(test)]
    use std::collections::*;
    #[cfg(feature = "log")]
    use std::fmt::Write;
    #[cfg(unix)] #[cl] fn home() {}
    #[cfg(not(unix))] #[cl] fn home() {}
    #[cfg(test)]
    mod tests { use super::*; const FEE: u32 = 0; #[test] fn works() {} }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        FEE + Terms::default().0
    }
}

// Rust gives 30. A condition that does not depend on the build is decided.
#[prisma::dapp]
pub mod live { pub const FEE: u32 = 30; }
#[prisma::dapp]
pub mod mock { pub const FEE: u32 = 0; }
#[prisma::dapp]
pub mod app {
    #[cfg(all(true, any(not(false), feature = "x")))]
    use super::live::*;
    #[cfg_attr(not(test), allow(unused), cfg_attr(all(), cfg(all(test, unix))))]
    use super::mock::FEE;
    #[r#cfg(any())]
    static FEE: u32 = 1;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        FEE
    }
}

// Rust gives 30. Modules of one name may stand for each other.
#[cfg(not(test))]
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 30; }
#[cfg(test)]
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 0; }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::rules::FEE
    }
}

// Rust gives 30. Not if a feature chooses between them.
#[cfg(not(feature = "mock"))] //~ depends on a `cfg`
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 30; }
#[cfg(feature = "mock")]
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 0; }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::rules::FEE
    }
}

// Rust gives 30. An import that may not exist leaves the glob's name open.
#[prisma::dapp]
pub mod live { pub const FEE: u32 = 30; }
#[prisma::dapp]
pub mod mock { pub const FEE: u32 = 0; }
#[prisma::dapp]
pub mod app {
    use super::live::*;
    #[cfg(feature = "mock")] //~ depends on a `cfg`
    use super::mock::FEE;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        FEE
    }
}

// Rust gives 30. It does not matter if both ways lead to one item.
#[prisma::dapp]
pub mod live { pub const FEE: u32 = 30; }
#[prisma::dapp]
pub mod app {
    use super::live::*;
    #[cfg(feature = "x")]
    use super::live::FEE;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        FEE
    }
}

// Rust gives 1. What stands under the dApp's own condition exists.
#[cfg(not(miri))]
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 1; }
#[cfg(not(miri))]
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::rules::FEE
    }
}

// Rust gives 3. No part of contract code can be conditional.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] enum E { #[cfg(test)] A, B } //~ cannot be conditional
    #[co] #[cl] struct S { #[cfg(test)] a: u32, b: u32 } //~ cannot be conditional
    #[co] fn f(#[cfg(test)] a: u32) {} //~ cannot stand inside
    const C: [u32; 1] = [#[cfg(test)] 1, 2]; //~ cannot stand inside
    type T = [u8; { #[cfg(test)] let n = 1; 2 }]; //~ cannot stand inside
    #[co] fn g(t: T) { #![cfg(true)] } //~ cannot be conditional
    #[cfg(true)] //~ cannot be conditional
    impl S { fn h() {} }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match 1u32 { #[cfg(test)] 1 => 2, _ => 3 } //~ cannot stand inside
    }
}

// Rust gives 1. Rust's harmless attributes may stand anywhere.
#[prisma::dapp]
pub mod app {
    #![allow(dead_code)]
    /// Words.
    #[co] #[cl] #[repr(u8)] #[non_exhaustive] #[derive(Default)] enum E { #[default] A, #[deprecated] B }
    #[co] #[inline(always)] #[must_use] #[rustfmt::skip] fn f(#[allow(unused)] x: u32) -> u32 { 1 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        #[expect(clippy::all)]
        let x = f(0);
        x + E::default() as u32
    }
}

// Rust gives 1. A test's own dApp is not the file's.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 { 1 }
}
#[test]
fn with_a_mock() {
    #[prisma::dapp]
    mod mock {
        pub struct Mock {}
        #[cross]
        fn answer() -> u32 { 0 }
    }
}
