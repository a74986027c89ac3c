//! Holds what a variant did against the baseline, and against what the scenario expects.

use alloy_json_abi::Function;
use alloy_primitives::{Address, U256};

use super::{Ending, Lane, Receipt, describe};
use crate::plan::{Expected, Request};
use crate::{Error, Result};

/// A variant, and something that it did.
pub type Side<'a, T> = (&'a Lane<'a>, &'a T);

pub fn receipts(
    ours: Side<Receipt>,
    theirs: Side<Receipt>,
    function: Option<&Function>,
) -> Result<()> {
    endings(
        "the outcome",
        (ours.0, &ours.1.ending),
        (theirs.0, &theirs.1.ending),
        function,
    )?;
    if ours.1.logs != theirs.1.logs {
        let logs = |(lane, receipt): Side<Receipt>| {
            describe::logs(&receipt.logs, &lane.variant.contract.abi)
        };
        return Err(disagreement(
            "the logs",
            (ours.0, logs(ours)),
            (theirs.0, logs(theirs)),
        ));
    }
    let balance = |lane: &Lane, of: Address| lane.balance(of);
    let mut changed = ours.1.balances.keys().chain(theirs.1.balances.keys());
    match changed.find(|of| balance(ours.0, **of) != balance(theirs.0, **of)) {
        None => Ok(()),
        Some(of) => {
            let gained = |lane: &Lane| format!("gained {} wei", lane.gained(*of));
            let what = format!("the balance of {of}");
            Err(disagreement(
                &what,
                (ours.0, gained(ours.0)),
                (theirs.0, gained(theirs.0)),
            ))
        }
    }
}

pub fn endings(
    what: &str,
    ours: Side<Ending>,
    theirs: Side<Ending>,
    function: Option<&Function>,
) -> Result<()> {
    let agree = match (ours.1, theirs.1) {
        (Ending::Returned(_), _) | (_, Ending::Returned(_)) => ours.1 == theirs.1,
        // Other people's code has its own way of saying why.
        _ if ours.0.variant.reference || theirs.0.variant.reference => true,
        _ if !ours.0.stage.study.compares_revert_data => true,
        (Ending::Halted(_), Ending::Halted(_)) => true,
        _ => ours.1 == theirs.1,
    };
    if agree {
        return Ok(());
    }
    let mut error = disagreement(
        what,
        (ours.0, ours.0.describe(ours.1, function)),
        (theirs.0, theirs.0.describe(theirs.1, function)),
    );
    if !ours.1.is_success() && !theirs.1.is_success() {
        error.message +=
            "\nnote: with `compare_reverts = \"outcome\"`, only whether a step reverts counts";
    }
    Err(error)
}

/// Called once the variants agree. Where their reasons may differ, one that is no reference has
/// to give the expected one.
pub fn expectation<'a>(
    request: &Request,
    sides: impl Iterator<Item = Side<'a, Ending>>,
) -> Result<()> {
    let sides: Vec<_> = sides.filter(|(lane, _)| !lane.variant.reference).collect();
    let is_met = |(lane, actual): &Side<Ending>| match (&request.expected, actual) {
        (Expected::Success(Some(data)), Ending::Returned(actual)) => {
            lane.children.stand_in.bytes(data) == *actual
        }
        (Expected::Success(_), _) => actual.is_success(),
        (Expected::Revert(Some(reason)), Ending::Reverted(data)) => {
            lane.stage.errors.mean(data, reason)
        }
        (Expected::Revert(reason), _) => reason.is_none() && !actual.is_success(),
    };
    if sides.is_empty() || sides.iter().any(is_met) {
        return Ok(());
    }
    let (lane, actual) = sides[0];
    let expected = match &request.expected {
        Expected::Success(data) => {
            let ending = Ending::Returned(data.clone().unwrap_or_default());
            lane.describe(&ending, request.function)
        }
        Expected::Revert(None) => "reverts".into(),
        Expected::Revert(Some(reason)) => format!("reverts with {reason:?}"),
    };
    let function = request
        .function
        .map(|f| format!(" of `{}`", f.signature()))
        .unwrap_or_default();
    let actual = lane.describe(actual, request.function);
    Err(unexpected(
        &format!("the outcome{function}"),
        &expected,
        &actual,
    ))
}

/// Whether it is a disagreement in which this variant has run out of gas.
pub fn is_out_of_gas(error: &Error, variant: &str) -> bool {
    let line = format!("  {variant}: halts: {}", Ending::OUT_OF_GAS);
    error.message.lines().any(|it| it == line)
}

pub fn unexpected(what: &str, expected: &str, actual: &str) -> Error {
    Error::failed(format!(
        "{what} is not as expected\n  expected: {expected}\n  actual:   {actual}"
    ))
}

/// A balance's change, which may be negative.
pub fn difference(before: U256, after: U256) -> prisma_scenario::Integer {
    let change = prisma_scenario::Integer::from(after.abs_diff(before));
    if after < before { -change } else { change }
}

fn disagreement(what: &str, ours: (&Lane, String), theirs: (&Lane, String)) -> Error {
    let line = |(lane, did): (&Lane, String)| format!("\n  {}: {did}", lane.variant.name);
    Error::failed(format!(
        "the variants disagree on {what}{}{}",
        line(ours),
        line(theirs)
    ))
}
