//! A dApp's `main`.

mod alone;
pub(crate) mod brief;
mod options;
mod together;

use crate::chain::embedded::FUNDS;
use crate::dapp::take_part;
use crate::{Chain, Dapp, Error, Party, Result};
use alloy_primitives::{Address, I256};
use clap::Parser;
use options::Options;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::process::{ExitCode, Termination};

/// Each party's answers, by name.
type Scripts = BTreeMap<String, String>;

thread_local! {
    /// Set while [`rehearse`] runs a `main`.
    static SCRIPTS: Cell<Option<Scripts>> = const { Cell::new(None) };
}

/// Plays a dApp's protocol to its end, as the process's options say.
///
/// Without options, all the named parties play on an embedded chain: the first calls `deploy`, and
/// the others attach. With `--node`, this process is one party, which deploys unless it has `--at`.
/// A dApp with instances is offered at the [`console`](crate::console) meanwhile.
pub fn play<D: Dapp>(names: &[&str], deploy: impl FnOnce(&Party) -> Result<D>) -> Exit {
    play_with(names, deploy, take_part)
}

/// Like [`play`], but each party calls `client` in place of the dApp's `run`.
pub fn play_with<D: Dapp>(
    names: &[&str],
    deploy: impl FnOnce(&Party) -> Result<D>,
    client: impl Fn(&mut D) -> Result + Sync,
) -> Exit {
    Exit(match SCRIPTS.take() {
        Some(scripts) => together::play(names, Some(&scripts), deploy, client),
        None => match Options::parse() {
            Options { node: None, .. } => together::play(names, None, deploy, client),
            options => alone::play(&options, deploy, client),
        },
    })
}

/// Runs a `main` that calls [`play`] on the embedded chain, whatever the process's options are.
///
/// Each party's answers are separated by `;` or line breaks. A party without a script has none.
pub fn rehearse(main: impl FnOnce() -> Exit, scripts: &[(&str, &str)]) -> Result<Rehearsal> {
    let scripts = scripts.iter().map(|&(name, it)| (name.into(), it.into()));
    SCRIPTS.set(Some(scripts.collect()));
    main().0
}

/// How [`play`] ended. Return it from `main`, which then reports any error and sets the status.
#[must_use = "return this from `main`, or its error is lost"]
pub struct Exit(Result<Rehearsal>);

impl Termination for Exit {
    fn report(self) -> ExitCode {
        let Err(error) = self.0 else {
            return ExitCode::SUCCESS;
        };
        eprintln!("error: {error}");
        ExitCode::from(match error {
            Error::Setting(_)
            | Error::NoContract(_)
            | Error::OtherContract(_)
            | Error::Rigged(_)
            | Error::Unverified(..) => 2,
            _ => 1,
        })
    }
}

/// The chain after every party has finished.
pub struct Rehearsal {
    chain: Chain,
    contract: Address,
}

impl Rehearsal {
    /// The address of the contract that was played.
    pub fn contract(&self) -> Address {
        self.contract
    }

    /// A party on that chain, to attach with.
    pub fn party(&self, name: &str) -> Party {
        Party::named(&self.chain, name)
    }

    /// The wei that a party has gained, or lost if it is negative.
    pub fn gained(&self, name: &str) -> I256 {
        let balance = self.chain.balance(self.party(name).address());
        let balance = balance.expect("the embedded chain always answers");
        I256::from_raw(balance.wrapping_sub(FUNDS))
    }
}

impl std::fmt::Debug for Rehearsal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Rehearsal").field(&self.contract).finish()
    }
}
