#[prisma::dapp] pub mod a { pub const X: u8 = 1; }
#[prisma::dapp] pub mod b { pub const X: u8 = 2; }

#[instrumented]
#[prisma::dapp]
mod names {
    use super::{a, a::*, b::*};
    use std::collections::HashMap as Map;
    #[cfg(feature = "mock")] use super::b::X as FEE;
    pub struct Game {
        #[co] #[slot(3)] placed_by_hand: u8,
        #[co] #[croos] mistyped: u8,
        #[co] with_default: u8 = 1,
        #[co] imported: Map<u8, u8>,
    }
    const limit: u8 = 1;
    type Pair<T = u8> = (T, T);
    macro_rules! setting { ($name:ident) => { const $name: u8 = 1; }; }
    setting!(SIZE);

    #[co] fn ambiguous() -> u8 { X }
    #[co] fn conditional() -> u8 { FEE }
    #[co] fn from_a_macro() -> u8 { SIZE }
    #[co] fn module_as_type(x: a) {}
    #[co] fn not_there() -> u8 { a::Y }
    #[co] fn module_with_arguments() -> u8 { a::<u8>::X }
    #[co] fn generic_alias(x: Pair) {}
    #[co] fn no_self() -> Self {}
    #[co] fn of_another_crate() -> u8 { std::process::id() }
    #[co] fn constant_as_parameter(limit: u8) {}
    #[co] fn variable_called() { let ambiguous = 1; ambiguous(); }
    #[co] #[test] fn tested() {}
    #[co] fn unknown_inside() { #[unroll] loop {} }
    #[co] fn blind_glob() { use rand::*; }
    #[co] fn inner_item_on_the_client() { type N = u8; await_cl("a", |_| true, || drop(N::MAX)); }

    #[co] fn not_const() -> u8 { 1 }
    #[co] const fn endless() -> u8 { loop {} }
    #[co] const fn checked() -> u8 { revert("no") }
    #[co] const fn of_itself(row: [u8; of_itself()]) {}
    const CALLS: u8 = not_const();
    const CHECKED: u8 = checked();
    const TOO_WIDE: usize = 1 << 64;
    const ENDLESS: u8 = endless();
}
