//! Plays every study to its end on the embedded chain, and checks the embedded files and workloads.

mod catalogue;
mod channel;
mod examples;
mod games;
mod lottery;
mod money;
mod programs;
mod standard;

use prisma::prelude::*;

/// Runs a study's `main` with each party's answers, and attaches to the contract it leaves.
macro_rules! played {
    ($study:ident::$module:ident::$dapp:ident, $scripts:expr) => {{
        let end = rehearse($crate::programs::$study::main, $scripts)?;
        let party = end.party("spectator");
        (
            $crate::programs::$study::$module::$dapp::attach(&party, end.contract())?,
            end,
        )
    }};
}
use played;

fn wei(amount: i64) -> I256 {
    I256::unchecked_from(amount)
}

fn address(name: &str) -> Address {
    prisma_scenario::address(name)
}
