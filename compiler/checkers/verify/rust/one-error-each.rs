// Rust gives 1. The use of a function that is not placed is no further error.
#[prisma::dapp]
pub mod app {
    fn fee() -> u32 { 1 } //~ is not placed
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        fee()
    }
}

// Rust gives 3. Nor is it an error that conditions give one name twice.
#[prisma::dapp]
pub mod app {
    #[cfg(test)] const FEE: u32 = 0; //~ cannot be conditional
    #[cfg(not(test))] const FEE: u32 = 3; //~ cannot be conditional
    #[co] #[cl] struct S { #[cfg(test)] a: u32, b: u32 } //~ cannot be conditional
    pub struct App {}
    #[cross]
    fn answer() -> u32 {
        S { b: FEE }.b
    }
}
