/// The classes of integer types. The compiler knows which types are in each.
#[prisma::dapp]
pub mod classes {
    pub trait Integer {}
    pub trait Signed {}
    pub trait Unsigned {}
    /// Rust's own.
    pub trait Primitive {}
    pub trait Alloy {}
}
