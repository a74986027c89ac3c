//! Makes moves in every variant, and compares what comes of them.

use alloy_primitives::{Bytes, U256};

use super::domain;
use super::moves::{Call, Entry, Move};
use crate::measure::{Ending, GAS_LIMIT, Receipt, Run, compare};
use crate::plan::Request;
use crate::{Error, Result, Status};

/// What a move did, if the variants agree on it.
#[derive(Default)]
pub struct Effect {
    pub succeeded: bool,
    /// The gas beyond the intrinsic cost. It differs between most paths through a function.
    pub work: u64,
    /// What the call and the views after it returned.
    pub results: Vec<Bytes>,
}

pub enum Stop {
    Difference {
        error: Error,
        succeeded: bool,
    },
    /// One variant ran out of gas where another just got by, so their states may differ now.
    OutOfGas,
    /// No node would take it, or there is no contract to take it. Nothing has changed.
    Impossible,
}

pub fn play(run: &mut Run, step: &Move) -> Result<Effect, Stop> {
    let mut effect = Effect::default();
    let compared = match step {
        Move::Wait { seconds, blocks } => {
            run.wait(*seconds, *blocks);
            leave_out(run, U256::ZERO, None);
            effect.succeeded = true;
            run.compare_views().map(|results| effect.results = results)
        }
        Move::Call(call) => {
            let request = call.request(run).ok_or(Stop::Impossible)?;
            if let Entry::View(_) = call.entry {
                read(run, call, &request, &mut effect)
            } else {
                let receipts = run.send(&request).map_err(|_| Stop::Impossible)?;
                if is_undecided(&receipts) {
                    return Err(Stop::OutOfGas);
                }
                judge(run, call, &request, &receipts, &mut effect)
            }
        }
    };
    match compared {
        Ok(()) => Ok(effect),
        Err(error) if error.status == Status::Failed => Err(Stop::Difference {
            error,
            succeeded: effect.succeeded,
        }),
        Err(_) => Err(Stop::Impossible),
    }
}

fn read(run: &mut Run, call: &Call, request: &Request, effect: &mut Effect) -> Result<()> {
    let endings = run.read(request)?;
    effect.succeeded = endings[0].is_success();
    if let Ending::Returned(data) = &endings[0] {
        effect.results.push(data.clone());
    }
    if endings.iter().any(Ending::is_out_of_gas) {
        effect.work = GAS_LIMIT;
        return Ok(());
    }
    let before = leave_out(run, U256::ZERO, Some(call));
    let compared = run.compare(&endings, |a, b| {
        compare::endings("the view", a, b, request.function)
    });
    take_back(run, &before);
    compared
}

fn judge(
    run: &mut Run,
    call: &Call,
    request: &Request,
    receipts: &[Receipt],
    effect: &mut Effect,
) -> Result<()> {
    let first = &receipts[0];
    effect.succeeded = first.ending.is_success();
    effect.work = first.gas.saturating_sub(first.breakdown.intrinsic);
    if let Some((address, _)) = first.deployed {
        run.contract = Some(address);
    }
    let refused = if effect.succeeded {
        U256::ZERO
    } else {
        call.value
    };
    let before = leave_out(run, refused, Some(call));
    let compare =
        |run: &Run| run.compare(receipts, |a, b| compare::receipts(a, b, request.function));
    if receipts.iter().all(|receipt| !receipt.ending.is_success()) {
        // No state has changed, so the variants that were outside of a range are in step again.
        let is_gas = receipts.iter().any(is_exhausted);
        let compared = if is_gas { Ok(()) } else { compare(run) };
        take_back(run, &before);
        return compared;
    }
    compare(run)?;
    effect.results = run.compare_views()?;
    if let Ending::Returned(data) = &first.ending {
        effect.results.push(data.clone());
    }
    Ok(())
}

/// Stops comparing the lanes that are outside of their ranges, and tells which were compared.
fn leave_out(run: &mut Run, refused_wei: U256, call: Option<&Call>) -> Vec<bool> {
    let before = run.lanes.iter().map(|lane| lane.is_compared).collect();
    let held = (run.contract).map_or(U256::ZERO, |at| run.lanes[0].chain.balance(at));
    for lane in run.lanes.iter_mut().filter(|lane| lane.is_compared) {
        lane.is_compared = domain::holds_state(lane, held + refused_wei)
            && call.is_none_or(|call| domain::holds_call(lane, call));
    }
    before
}

fn take_back(run: &mut Run, compared: &[bool]) {
    (run.lanes.iter_mut().zip(compared)).for_each(|(lane, was)| lane.is_compared = *was);
}

/// A callee that runs out of gas leaves its caller a 64th to revert with.
fn is_exhausted(receipt: &Receipt) -> bool {
    !receipt.ending.is_success() && receipt.gas > GAS_LIMIT / 16 * 15
}

/// A limit on gas falls differently on each variant. But no compiler saves 31 parts in 32.
fn is_undecided(receipts: &[Receipt]) -> bool {
    let mut successes = receipts
        .iter()
        .filter(|receipt| receipt.ending.is_success());
    receipts.iter().any(is_exhausted) && successes.any(|receipt| receipt.gas > GAS_LIMIT / 32)
}
