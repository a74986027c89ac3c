//! dApps as users write them, on the embedded chain and on anvil.

#![deny(warnings)]

mod embedded;
mod ethereum;
mod faults;
mod joining;
mod keys;
mod live;
mod manual;
mod members;
mod modules;
mod released;
mod results;
mod shared;
mod simulation;
mod state;
mod support;
mod upgrades;
mod variants;

#[test]
fn mistakes_are_rustc_errors_at_the_users_line() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
