//! Prisma's client runtime: run a dApp on an embedded chain or an Ethereum node.
//!
//! Put [`macro@dapp`] on a module, and call [`play`] from `main`. From ordinary Rust, make a
//! [`Party`] on a [`Chain`] and pass it to the dApp's `deploy` or `attach`.

// The expansion of `contracts` names this crate as any other does.
extern crate self as prisma;

mod chain;
pub mod contracts;
mod custom_error;
mod dapp;
mod error;
mod party;
mod play;
mod unwind;
mod value;

pub use chain::{Chain, Confirmations, Settings};
pub use custom_error::CustomError;
pub use dapp::{
    Dapp, Event, Instance, Invitation, Map, OpenInstance, Watchtower, console, run_all,
};
pub use error::{Error, Result, Revert};
pub use party::{Key, Party};
pub use play::{Exit, Rehearsal, play, play_with, rehearse};
pub use prisma_macro::{dapp, main};
pub use value::{Answer, Portable, Sealed};

/// What client code uses.
pub mod prelude {
    pub use crate::party::acts::{
        address_of, ask, balance, balance_of, block_number, chain_id, has_code, hear, instance,
        maybe_ask, me, now, salt, seal, sign, tell, this, wait,
    };
    pub use crate::unwind::attempt;
    pub use crate::value::builtins::{
        abi_decode, add_mod, ecrecover, eth_signed, mul_div, mul_mod, sha256, try_ecrecover,
    };
    pub use crate::value::widths::names::*;
    pub use crate::{
        Exit, Map, Result, Sealed, abi_encode, abi_encode_packed, console, play, play_with,
        rehearse, run_all,
    };
    pub use alloy_primitives::{
        Address, B256, Bytes, FixedBytes, I256, U256, address, b256, fixed_bytes, keccak256, uint,
    };
}

/// What generated code uses. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::chain::node::link::{Link, Response, Unreached};
    pub use crate::custom_error::ErrorShape;
    pub use crate::dapp::body::{Gave, Offer, Offered, Otherwise, Reply};
    pub use crate::dapp::fields::{
        ByDefault, ByEither, ByNothing, ByPortable, BySerde, ByZero, ClientFields, Probe,
    };
    pub use crate::dapp::unit_tests::{test_function, test_transaction, test_view};
    pub use crate::dapp::{
        Connection, Contract, Factory, Snapshot, attach, deploy, instance, instances, refresh, run,
        save, start, transact, transact_raw,
    };
    pub use crate::party::acts::{balance, block_number, chain_id, now, this};
    pub use crate::party::board::Board;
    pub use crate::play::brief::{address_of_dapp, address_of_host, number, play_and_show};
    pub use crate::value::abi::{
        Members, decode, deserialize, encode, encode_packed, if_encoded_as, serialize, spread,
    };
    pub use crate::value::answer::{Parsed, Words};
    pub use crate::value::builtins::{
        StrToAbi, abi_decode, add_mod, decimal, ecrecover, ecrecover_or_zero, fail, fail_empty,
        fail_with, fail_with_data, mul_div, mul_mod, sha256, slice,
    };
    pub use crate::value::checked::{self, Word};
    pub use crate::value::widths::names::*;
    pub use alloy_dyn_abi::{DynSolType, DynSolValue};
    pub use alloy_primitives::{Address, B256, Bytes, FixedBytes, I256, U256, Uint, keccak256};
    pub use inventory;
    pub use serde;
}

/// Compiles the programs of the language reference.
#[cfg(doctest)]
#[doc = include_str!("../../../../docs/language.md")]
struct LanguageReference;

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/everyday-rust.md")]
struct EverydayRust;

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/protocols.md")]
struct Protocols;

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/generics.md")]
struct Generics;

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/contracts.md")]
struct Components;

/// Compiles the programs of the page on Ethereum's features.
#[cfg(doctest)]
#[doc = include_str!("../../../../docs/ethereum.md")]
struct EthereumReference;
