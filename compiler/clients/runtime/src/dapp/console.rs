//! A client that every dApp has for free.

use super::protocol::{Course, run_each};
use super::{Dapp, Instance, instance, instances, run};
use crate::party::Company;
use crate::party::acts::ask;
use crate::party::input::Reading;
use crate::value::answer::{Parsed, Words};
use crate::{Answer, Error, Result};
use std::marker::PhantomData;

/// Offers the dApp's `#[cross]` members at a prompt, until `quit` or the end of the input.
///
/// It asks for each argument, and prints the result or why the contract refused. If the dApp has
/// instances, it also lists and joins them, and plays this party's before each prompt.
pub fn console<D: Dapp>(dapp: &mut D) -> Result {
    offer(dapp, None)
}

/// What a party of `play` does. Instances come and go, so they need the console.
pub(crate) fn take_part<D: Dapp>(dapp: &mut D) -> Result {
    if D::CONTRACT.has_instances {
        offer(dapp, Some(&mut Course::default()))?;
    }
    run(dapp)
}

/// With `init`, that protocol is played beside the instances.
fn offer<D: Dapp>(dapp: &mut D, mut init: Option<&mut Course>) -> Result {
    let connection = dapp.connection().clone();
    let (_entered, party) = (connection.enter(), connection.party());
    let prompt = format!("{} or quit?", commands::<D>().join(", "));
    let mut joined = None;
    loop {
        if D::CONTRACT.has_instances {
            play_instances(dapp, joined.take(), init.as_deref_mut())?;
        }
        let Reading::Value(Command::<D>(index, _)) = party.input.ask(&prompt, false) else {
            return Ok(());
        };
        if index == commands::<D>().len() {
            return Ok(());
        }
        let answer = crate::unwind::catch(|| match index.checked_sub(D::COMMANDS.len()) {
            None => dapp.run_command(index),
            Some(0) => list(dapp),
            Some(_) => {
                let handle = joined.insert(instance(dapp, ask("id (u64)?"))?);
                Ok(format!("instance {}", handle.id()))
            }
        });
        match answer {
            Ok(result) => println!("{result}"),
            Err(refusal @ (Error::Reverted(_) | Error::Chain(_) | Error::NoInstance(_))) => {
                println!("{refusal}");
            }
            Err(other) => return Err(other),
        }
        party.make_way();
    }
}

/// Parties in one process play all instances. On a node, a stranger's could take any stake.
fn play_instances<D: Dapp>(
    dapp: &mut D,
    joined: Option<Instance<D>>,
    init: Option<&mut Course>,
) -> Result {
    let plays_all = matches!(dapp.connection().party().company, Company::Table(_));
    let mut handles = Vec::from_iter(joined);
    for open in instances(dapp)? {
        if (plays_all || open.is_mine) && handles.iter().all(|it| it.id() != open.id) {
            handles.push(instance(dapp, open.id)?);
        }
    }
    let parts = handles.iter_mut().map(Instance::part).collect();
    run_each(parts, init.map(|course| (dapp, course)))
}

fn list<D: Dapp>(dapp: &D) -> Result<String> {
    let lines = Vec::from_iter(instances(dapp)?.iter().map(ToString::to_string));
    Ok(if lines.is_empty() {
        "none is open".into()
    } else {
        lines.join("\n")
    })
}

fn commands<D: Dapp>() -> Vec<&'static str> {
    let more = ["instances", "instance"]
        .into_iter()
        .filter(|_| D::CONTRACT.has_instances);
    D::COMMANDS.iter().copied().chain(more).collect()
}

/// An index into the commands, or their number for `quit`.
struct Command<D>(usize, PhantomData<D>);

impl<D: Dapp> Answer for Command<D> {
    fn from_words(words: &mut Words<'_>) -> Parsed<Self> {
        let index = words.variant(&[commands::<D>(), vec!["quit"]].concat())?;
        Ok(Command(index, PhantomData))
    }
}
