// Rust gives 21. Modules of one name stay apart, with their types.
pub mod v1 {
    #[prisma::dapp]
    pub mod rules { #[co] #[cl] pub struct Fee(pub u32); impl Fee { pub fn get(&self) -> u32 { self.0 } } }
}
pub mod v2 {
    #[prisma::dapp]
    pub mod rules { #[co] #[cl] pub struct Fee(pub u32); impl Fee { pub fn get(&self) -> u32 { self.0 * 20 } } }
}
#[prisma::dapp]
pub mod app {
    use super::{v1, v2::rules::Fee};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        v1::rules::Fee(1).get() + Fee(1).get()
    }
}

// Rust gives 2. A path starts where it says, not at the nearest module of its name.
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 1; }
pub mod inner {
    #[prisma::dapp]
    pub mod rules { pub const FEE: u32 = 2; }
    #[prisma::dapp]
    pub mod shop { pub const FEE: u32 = super::rules::FEE; }
}
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        crate::inner::shop::FEE
    }
}

// Rust gives 12. A plain module passes names on, under other names.
#[prisma::dapp]
pub mod base { pub const A: u32 = 1; pub const B: u32 = 2; }
mod api {
    pub use super::base::{A as B, B as A, self as all};
}
#[prisma::dapp]
pub mod app {
    use super::api::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        B * 10 + A * all::A
    }
}

// Rust gives 7. An item comes before an import by glob, and so does an import by name.
#[prisma::dapp]
pub mod a { pub const X: u32 = 100; pub const Y: u32 = 200; }
#[prisma::dapp]
pub mod b { pub const Y: u32 = 4; }
#[prisma::dapp]
pub mod app {
    use super::a::*;
    use super::b::Y;
    const X: u32 = 3;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X + Y
    }
}

// Rust gives 5. Two globs may bring in the same item, and may clash on one that is not used.
#[prisma::dapp]
pub mod a { pub const X: u32 = 5; pub const Y: u32 = 1; }
#[prisma::dapp]
pub mod b { pub use super::a::X; pub const Y: u32 = 2; }
#[prisma::dapp]
pub mod app {
    use super::{a::*, b::*};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X
    }
}

// Rust gives 3. Globs may form a cycle.
#[prisma::dapp]
pub mod a { pub use super::b::*; pub const X: u32 = 1; }
#[prisma::dapp]
pub mod b { pub use super::a::*; pub const Y: u32 = X + 1; }
#[prisma::dapp]
pub mod app {
    use super::a::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X + Y
    }
}

// Rust gives 2. A private import is not passed on.
#[prisma::dapp]
pub mod a { pub const X: u32 = 1; }
#[prisma::dapp]
pub mod b { use super::a::X; }
#[prisma::dapp]
pub mod c { use super::a::*; }
#[prisma::dapp]
pub mod d { pub const X: u32 = 2; }
#[prisma::dapp]
pub mod app {
    use super::{b::*, c::*, d::*};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X
    }
}

// Rust gives 2. A private item hides what its module's glob would pass on.
#[prisma::dapp]
pub mod a { pub const X: u32 = 1; }
#[prisma::dapp]
pub mod b { pub use super::a::*; const X: u32 = 9; }
#[prisma::dapp]
pub mod d { pub const X: u32 = 2; }
#[prisma::dapp]
pub mod app {
    use super::{b::*, d::*};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X
    }
}

// Rust gives 24. A restricted item reaches as far as it says.
pub mod outer {
    #[prisma::dapp]
    pub mod a { pub(super) const X: u32 = 1; pub(in crate::outer) const Y: u32 = 3; pub(crate) const Z: u32 = 0; }
    #[prisma::dapp]
    pub mod near { use super::a::*; pub const SUM: u32 = X + Y + Z; }
}
#[prisma::dapp]
pub mod b { pub const X: u32 = 10; pub const Y: u32 = 10; }
#[prisma::dapp]
pub mod app {
    use super::{b::*, outer::a::*};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X + Y + Z + super::outer::near::SUM
    }
}

// Rust gives 8. A glob of the parent brings in its private imports.
#[prisma::dapp]
pub mod a { pub const X: u32 = 8; }
use a::X as Y;
#[prisma::dapp]
pub mod app {
    use super::*;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        Y
    }
}

// Rust gives 6. Imports resolve in any order.
#[prisma::dapp]
pub mod a { pub const X: u32 = 6; }
#[prisma::dapp]
pub mod app {
    use third::X;
    use second as third;
    use self::first as second;
    use super::a as first;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        X
    }
}

// Rust gives 111. Types, values and macros have their own names.
#[prisma::dapp]
pub mod fee { pub const X: u32 = 1; }
#[prisma::dapp]
pub mod app {
    use super::fee;
    #[co] fn fee() -> u32 { 10 }
    #[co] #[cl] struct vec { size: u32 }
    #[co] fn vec() -> vec { vec { size: vec![100][0] } }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        fee::X + fee() + vec().size
    }
}

// Rust gives 9. An import takes only the namespaces that are visible.
#[prisma::dapp]
pub mod a { pub type fee = u8; #[co] fn fee() -> u32 { 1 } }
#[prisma::dapp]
pub mod b { #[co] pub fn fee() -> u32 { 9 } }
#[prisma::dapp]
pub mod app {
    use super::{a::fee, b::*};
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        fee() as fee as u32
    }
}

// Rust gives 4. A constant of a plain module is the client's, whatever else has its name.
#[prisma::dapp]
pub mod rules { pub const FEE: u32 = 1; }
mod other { pub mod rules { pub const FEE: u32 = 4; } }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        super::other::rules::FEE //~ on the client
    }
}

// Rust gives 255. A module named like a primitive type does not hide it.
#[prisma::dapp]
pub mod u8 { pub const X: u32 = 255; }
#[prisma::dapp]
pub mod app {
    use super::u8;
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        u8::X as u8 as u32
    }
}

// Rust gives 65535. A neighbour that is not imported hides nothing.
#[prisma::dapp]
pub mod u16 { pub const MAX: u32 = 1; }
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        u16::MAX as u32
    }
}

// Rust gives 3. Raw and composed identifiers are the same names.
#[prisma::dapp]
pub mod app {
    const r#CAFÉ: u32 = 1;
    #[co] #[cl] struct S { r#né: u32 }
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        CAFÉ + S { né: 2 }.né
    }
}

// Rust gives 3. So are labels.
#[prisma::dapp]
pub mod app {
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        let mut n = 0u32;
        'é: for _ in 0..3 {
            'é: for _ in 0..3 { break 'é; }
            'a: for _ in 0..1 { 'r#a: loop { n += 1; break 'a; } }
        }
        n
    }
}
