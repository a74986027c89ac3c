//! dApps as users write them, on the embedded chain and on anvil.

#![deny(warnings)]

mod channels;
mod components;
mod crates;
mod embedded;
mod ethereum;
mod faults;
mod generics;
mod instances;
mod joining;
mod keys;
mod live;
mod manual;
mod members;
mod mistakes;
mod modules;
mod released;
mod results;
mod shared;
mod simulation;
mod standard;
mod state;
mod support;
mod unit_tests;
mod upgrades;
mod variants;
mod words;
