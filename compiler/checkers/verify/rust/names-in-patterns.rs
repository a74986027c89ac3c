// Rust gives 2. A constant in lower case is no variable.
#[prisma::dapp]
pub mod app {
    const limit: u32 = 5;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match 6u32 { limit => 1, _ => 2 }
    }
}

// Rust gives 6. A private constant of another module is not in scope.
#[prisma::dapp]
pub mod a { const limit: u32 = 5; }
#[prisma::dapp]
pub mod app {
    use super::a::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match 6u32 { limit => limit }
    }
}

// Rust gives 2. A client's constant is no variable either.
const limit: u32 = 5;
#[prisma::dapp]
pub mod app {
    use super::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match 6u32 { limit => 1, _ => 2 } //~ on the client
    }
}

// Rust gives 2. A variant can be renamed.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] enum Side { Buy, Sell }
    use Side::Buy as wanted;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match Side::Sell { wanted => 1, _ => 2 }
    }
}

// Rust gives 12. A variant is reached through an alias, and comes before a constant.
#[prisma::dapp]
pub mod app {
    #[co] #[cl] #[derive(Clone, Copy)] enum Mode { ON, OFF }
    impl Mode { const OFF: Mode = Mode::ON; }
    type Other = Mode;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        10 * Other::OFF as u32 + match Mode::OFF { Other::ON => 1, Other::OFF => 2 }
    }
}

// Rust gives 9. A function or module does not keep a variable from having its name.
#[prisma::dapp]
pub mod app {
    use std::cmp::max;
    use std::collections::*;
    #[co] fn fee() -> u32 { 4 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let fee = fee();
        let max = 5;
        fee + max
    }
}

// Rust gives 2. A macro's constant is no variable.
#[prisma::dapp]
pub mod app {
    macro_rules! setting { ($name:ident) => { const $name: u32 = 5; }; }
    setting!(limit); //~ a macro may define
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        match 6u32 { limit => 1, _ => 2 }
    }
}

// Rust gives 22. The same holds in `if let`, `let .. else` and a struct's short form.
#[prisma::dapp]
pub mod app {
    const limit: u32 = 5;
    #[co] #[cl] struct S { limit: u32 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let a = if let Some(limit) = Some(6u32) { 10 } else { 20 };
        let S { limit } = (S { limit: 6 }) else { return a + 2 };
        a + 1
    }
}
