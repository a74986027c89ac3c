// Rust gives 21. A constant of a block hides the module's, also before its line.
#[prisma::dapp]
pub mod app {
    const X: u32 = 1;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let inner = { let y = X; const X: u32 = 2; y };
        inner * 10 + X
    }
}

// Rust gives 21. It hides the variables from around the block.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let x = 1;
        let inner = { const x: u32 = 2; x };
        inner * 10 + x
    }
}

// Rust gives 31. `self::` passes over the blocks.
#[prisma::dapp]
pub mod app {
    const X: u32 = 1;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        const X: u32 = self::X + Y;
        const Y: u32 = 2;
        X * 10 + self::X
    }
}

// Rust gives 44. A block can have aliases, and sizes for arrays.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        const SIZE: usize = 3;
        type Small = u8;
        let row = [300u32 as Small; SIZE];
        row[SIZE - 1] as u32
    }
}

// Rust gives 12. A block can import, and its glob hides the module's items.
#[prisma::dapp]
pub mod a { pub const X: u32 = 10; }
#[prisma::dapp]
pub mod app {
    #[co] #[cl] enum Light { Red, Green }
    const X: u32 = 1;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        use super::a::*;
        use Light::*;
        X + match Green { Red => 1, Green => 2 }
    }
}

// Rust gives 5. A constant's own block can have constants.
#[prisma::dapp]
pub mod app {
    const X: u32 = { const X: u32 = 2; X + 3 };
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X
    }
}

// Rust gives 2. A type inside a function is refused, and nothing else.
#[prisma::dapp]
pub mod app {
    #[co] fn f() -> u32 { 1 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        fn f() -> u32 { 2 }
        enum E { A } //~ only functions
        f() + E::A as u32
    }
}

// Rust gives 4. An item may stand inside a macro call.
#[prisma::dapp]
pub mod app {
    const X: u32 = 1;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        vec![{ const X: u32 = 3; vec![{ const Y: u32 = X; Y }][0] }, { use self::X as Y; Y }].iter().sum()
    }
}
