//! What client code can do as the current party.
//!
//! There is one inside `play`, a body, and any `#[cl]` method of the dApp that takes `self`.

use super::input::{Input, Reading};
use super::mail::Letter;
use super::{Company, Party, context};
use crate::chain::Header;
use crate::dapp::{Connection, Snapshot};
use crate::unwind::{or_raise, raise};
use crate::{Answer, Error, Portable, Result, Sealed};
use alloy_primitives::{Address, B256, U256};
use std::sync::Arc;
use std::time::Duration;

/// Reads a value from the console or the party's script, and asks again after a typo.
///
/// At the end of the input, the party stops with [`Error::InputEnded`].
pub fn ask<T: Answer>(prompt: &str) -> T {
    match input().ask(prompt, false) {
        Reading::Value(value) => value,
        Reading::Passed | Reading::Ended => raise(Error::InputEnded(prompt.into())),
    }
}

/// Like [`ask`], but gives `None` for an empty line and at the end of the input.
pub fn maybe_ask<T: Answer>(prompt: &str) -> Option<T> {
    match input().ask(prompt, true) {
        Reading::Value(value) => Some(value),
        Reading::Passed | Reading::Ended => None,
    }
}

/// This party's address.
pub fn me() -> Address {
    party("me").address()
}

/// The address of the party with this name. On a node it comes from `--party`, or is asked for.
pub fn address_of(name: &str) -> Address {
    let party = party("address_of");
    party.known_address(name).unwrap_or_else(|| {
        let address = match party.company {
            Company::Table(_) => Party::named(&party.chain, name).address(),
            Company::Remote(_) => ask(&format!("The address of {name} (or `me`)?")),
        };
        party.learn_name(name, address);
        address
    })
}

/// 32 bytes from the system's secure random source.
pub fn salt() -> B256 {
    let mut salt = B256::ZERO;
    getrandom::fill(salt.as_mut_slice())
        .unwrap_or_else(|why| raise(format!("the system gives no random bytes: {why}")));
    salt
}

/// A commitment to `value` that only this party can open. Its secret is saved by then.
pub fn seal<T: Portable>(value: T) -> Sealed<T> {
    or_raise(party("seal").seal(value))
}

/// This party's signature `(v, r, s)` of exactly `hash`. Sign only hashes that you computed: a
/// transaction is signed in the same way.
pub fn sign(hash: B256) -> (u8, B256, B256) {
    binding_party("sign").key.sign(hash)
}

/// The contract's address.
pub fn this() -> Address {
    connection("this").address()
}

/// The id of the instance whose body or handle this is.
pub fn instance() -> u64 {
    let missing =
        || raise("`instance()` needs an instance: call it in a body of one, or through its handle");
    connection("instance").instance().unwrap_or_else(missing)
}

/// The wei that the contract holds.
pub fn balance() -> U256 {
    read("balance", Snapshot::balance)
}

/// The wei that an account holds, in the block that the client last read the contract in.
pub fn balance_of(account: Address) -> U256 {
    read("balance_of", |it| it.block.balance(account))
}

/// Whether an account has code, in that block.
pub fn has_code(account: Address) -> bool {
    !read("has_code", |it| it.block.code(account)).is_empty()
}

/// The block's time, in seconds since 1970.
pub fn now() -> U256 {
    U256::from(header("now").time)
}

/// The block's number.
pub fn block_number() -> U256 {
    U256::from(header("block_number").number)
}

/// The chain's id (EIP-155).
pub fn chain_id() -> U256 {
    U256::from(header("chain_id").chain_id)
}

/// Sends a message to another party, off chain, and gives whether it arrived.
pub fn tell<T: Portable>(to: Address, message: &T) -> bool {
    binding_party("tell").post(to, Letter::of(message))
}

/// The next message of this type from a party, unless `seconds` pass first.
pub fn hear<T: Portable>(from: Address, seconds: u64) -> Option<T> {
    let party = binding_party("hear");
    let awaited = format!("a message from {from}");
    wait_for(&party, seconds, awaited, || {
        party.mailbox().take(from, party.address())
    })
}

/// Lets time pass. Afterwards [`now`] and [`balance`] are those of the newest confirmed block.
pub fn wait(seconds: u64) {
    let awaited = format!("{seconds} seconds to pass");
    wait_for(&party("wait"), seconds, awaited, || None::<()>);
    if let Some(connection) = context::connection() {
        or_raise(connection.advance(|_| Ok(())));
    }
}

fn wait_for<T>(
    party: &Party,
    seconds: u64,
    awaited: String,
    look: impl Fn() -> Option<T>,
) -> Option<T> {
    let deadline = party.clock().saturating_add(Duration::from_secs(seconds));
    loop {
        let found = look();
        if found.is_some() || party.clock() >= deadline {
            return found;
        }
        or_raise(party.pause(deadline, &|| vec![awaited.clone()]));
        party.keep_watch();
    }
}

fn input() -> Arc<Input> {
    context::party().map_or_else(|| Arc::new(Input::console(None)), |party| party.input)
}

fn read<T>(function: &str, read: impl Fn(&Snapshot) -> Result<T>) -> T {
    let snapshot = connection(function).snapshot();
    or_raise(snapshot.patiently(|| read(&snapshot)))
}

fn header(function: &str) -> Header {
    match context::connection() {
        Some(connection) => connection.snapshot().header(),
        None => or_raise(party(function).chain.read(|block| Ok(block.header()))),
    }
}

pub(crate) fn party(function: &str) -> Party {
    context::party().unwrap_or_else(|| {
        raise(format!(
            "`{function}()` needs a party: call it inside `play` or a `#[cl]` method of the dApp"
        ))
    })
}

/// For acts that bind the party whatever happens on chain, so that a body's changes must last.
fn binding_party(function: &str) -> Party {
    context::connection().inspect(Connection::make_lasting);
    party(function)
}

fn connection(function: &str) -> Connection {
    context::connection().unwrap_or_else(|| {
        raise(format!(
            "`{function}()` needs a contract: call it inside a `#[cl]` method of the dApp"
        ))
    })
}
