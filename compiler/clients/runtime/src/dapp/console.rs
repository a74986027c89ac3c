//! A client that every dApp has for free.

use super::Dapp;
use crate::party::input::Reading;
use crate::value::answer::{Parsed, Words};
use crate::{Answer, Error, Result};
use std::marker::PhantomData;

/// Offers the dApp's `#[cross]` members at a prompt, until `quit` or the end of the input.
///
/// It asks for each argument, and prints the result or why the contract refused.
pub fn console<D: Dapp>(dapp: &mut D) -> Result {
    let connection = dapp.connection().clone();
    let (_entered, party) = (connection.enter(), connection.party());
    let prompt = format!("{} or quit?", D::COMMANDS.join(", "));
    while let Reading::Value(Command::<D>(index, _)) = party.input.ask(&prompt, false)
        && index < D::COMMANDS.len()
    {
        match crate::unwind::catch(|| dapp.run_command(index)) {
            Ok(result) => println!("{result}"),
            Err(refusal @ (Error::Reverted(_) | Error::Chain(_))) => println!("{refusal}"),
            Err(other) => return Err(other),
        }
        party.make_way();
    }
    Ok(())
}

/// An index into the dApp's commands, or their number for `quit`.
struct Command<D>(usize, PhantomData<D>);

impl<D: Dapp> Answer for Command<D> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        let index = words.variant(&[D::COMMANDS, &["quit"]].concat())?;
        Ok(Command(index, PhantomData))
    }
}
