//! A `#[test]`'s calls of `#[co]` functions. A revert unwinds, as it does in a shared function.

use super::{Dapp, transact};
use crate::chain::Kind;
use crate::custom_error::ErrorShape;
use crate::unwind::or_raise;
use crate::value::abi::{decode, encode};
use crate::{Chain, Party, Portable};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Bytes, U256};

/// Calls a function that needs no state, in a contract of its own on a new chain.
pub fn test_function<T: Portable>(
    creation: &'static [u8],
    fork: &str,
    errors: &[ErrorShape],
    selector: &[u8],
    arguments: Vec<DynSolValue>,
) -> T {
    assert!(
        !creation.is_empty(),
        "the tested functions do not fit into one contract"
    );
    let party = Party::named(&Chain::embedded(), "alice");
    let Kind::Embedded(chain) = &party.chain.0 else {
        unreachable!("the chain is embedded");
    };
    chain.reach(fork.parse().expect("the macro has named a fork"));
    let send = |to, data: Bytes| {
        let sent = party.send(chain, &party.message(to, U256::ZERO, data));
        or_raise(sent.map_err(|error| error.explained(errors)))
    };
    let contract = send(None, creation.into()).created;
    let data = [selector, &encode(arguments)].concat();
    or_raise(decode(&send(contract, data.into()).output))
}

pub fn test_view<T: Portable>(dapp: &impl Dapp, selector: &[u8], arguments: Vec<DynSolValue>) -> T {
    require_entry(dapp, selector);
    or_raise(dapp.connection().view(selector, arguments))
}

pub fn test_transaction<T: Portable>(
    dapp: &mut impl Dapp,
    selector: &[u8],
    arguments: Vec<DynSolValue>,
) -> T {
    require_entry(dapp, selector);
    or_raise(transact(dapp, selector, arguments, U256::ZERO))
}

fn require_entry(dapp: &impl Dapp, selector: &[u8]) {
    let build = dapp.connection().snapshot().build;
    assert!(
        build
            .pin
            .functions
            .iter()
            .any(|it| it.selector.as_slice() == selector),
        "a test can call a `#[co]` method only on a contract that it has deployed on the embedded \
         chain, and that has room for the code"
    );
}
