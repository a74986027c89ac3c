//! What `prisma::main!` calls.

use super::{Exit, play_with};
use crate::dapp::take_part;
use crate::party::acts::party;
use crate::unwind::raise;
use crate::value::checked::{Integer, Word};
use crate::{Dapp, Error, Party, Result, console};
use alloy_primitives::Address;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Plays the protocol, or offers the console if there is none. Then prints the fields, once.
pub fn play_and_show<D: Dapp>(names: &[&str], deploy: impl FnOnce(&Party) -> Result<D>) -> Exit {
    let playing = AtomicUsize::new(names.len());
    play_with(names, deploy, |dapp| {
        match D::CONTRACT.steps {
            [] => console(dapp)?,
            _ => take_part(dapp)?,
        }
        let is_alone = dapp.connection().party().chain.node().is_some();
        if is_alone || playing.fetch_sub(1, Ordering::Relaxed) == 1 {
            for &field in D::FIELDS {
                println!("{}: {}", D::COMMANDS[field], dapp.run_command(field)?);
            }
        }
        Ok(())
    })
}

/// The first party is the one that deploys, unless `--party` says otherwise.
pub fn address_of_host(name: &str) -> Address {
    let party = party("main!");
    party.known_address(name).unwrap_or(party.address())
}

/// A dApp may have a member of its own that is called `address`.
pub fn address_of_dapp(dapp: &impl Dapp) -> Address {
    dapp.connection().address()
}

/// An integer literal, in the type of its parameter.
pub fn number<T: Integer>(literal: i128) -> T {
    let number = T::exactly(literal.to_word()).filter(|_| T::SIGNED || literal >= 0);
    number.unwrap_or_else(|| {
        raise(Error::Setting(format!(
            "{literal} in `main!` does not fit its parameter"
        )))
    })
}
