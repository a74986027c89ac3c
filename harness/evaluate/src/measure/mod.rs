//! Runs a study's variants side by side, comparing them after every step.

mod backtrace;
mod breakdown;
mod chain;
mod channel;
mod children;
pub(crate) mod compare;
mod describe;
mod rollup;
mod run;
mod tally;
mod trace;

use prisma_compiler::Fork;
use prisma_report::{self as report, HANDWRITTEN, Kind, Library, Outcome, SETTLE, Transaction};

pub use self::chain::{Ending, FUNDS, GAS_LIMIT, Message, MeteredChain, Receipt};
pub(crate) use self::channel::Guide;
use self::run::Sent;
pub(crate) use self::run::{Lane, Run, Saved, Stage};
use self::tally::Tally;
use crate::build::Variant;
use crate::plan::{self, Planned};
use crate::study::Study;
use crate::{Error, Result};

/// What each variant's transactions cost, provided that all variants behave alike and as expected.
pub fn measure(study: &Study, variants: &[Variant], fork: Fork) -> Result<Vec<report::Variant>> {
    let scripts = plan::plan(study, variants)?;
    let mut stage = Stage::new(study, variants, fork);
    stage.traces = true;
    let baseline = variants.iter().find(|variant| variant.name == HANDWRITTEN);
    let unmeasured = |variant: &Variant| {
        let [ours, theirs] = [variant, baseline.unwrap_or(variant)].map(|it| &it.contract.abi);
        report::Variant {
            name: variant.name.clone(),
            reference: variant.reference,
            solc_version: variant.contract.substitute.clone(),
            compiler: variant.contract.compiler.clone(),
            unused_settings: variant.contract.unused_settings.clone(),
            prebuilt: variant.contract.prebuilt,
            missing_views: plan::abi::beyond(theirs, ours),
            extra_functions: plan::abi::beyond(ours, theirs),
            ..report::Variant::default()
        }
    };
    let mut measured: Vec<_> = variants.iter().map(unmeasured).collect();
    let mut tallies: Vec<_> = variants.iter().map(Tally::new).collect();
    for (index, script) in scripts.iter().enumerate() {
        let mut run = stage.begin(script, &script.funded)?;
        for (variant, lane) in measured.iter_mut().zip(&run.lanes) {
            variant.libraries = libraries(study, lane);
        }
        for (number, step) in script.steps.iter().enumerate() {
            let receipts = take(&mut run, step).map_err(|error| {
                with_names(error, &script.children).at(study.locate(index, number))
            })?;
            if let Planned::Transaction {
                measured: Some(function),
                request,
            } = step
            {
                let lanes = run.lanes.iter().zip(receipts);
                for ((variant, tally), (lane, receipt)) in
                    measured.iter_mut().zip(&mut tallies).zip(lanes)
                {
                    let (function, message) = match &lane.sent {
                        Sent::Itself => (function.clone(), request.message_for(lane.variant)),
                        Sent::Settle(message) => ((Kind::Call, SETTLE.into()), message.clone()),
                        Sent::Nothing => continue,
                    };
                    if receipt.ending.is_success() {
                        let trace = lane.chain.traces.iter().flatten().next_back();
                        tally.charge(function.0.label(&function.1), trace, &receipt.breakdown);
                    }
                    let scenario = &study.scenarios[index].name;
                    record(variant, scenario, number + 1, &function, &message, &receipt);
                }
            }
            for (tally, lane) in tallies.iter_mut().zip(&mut run.lanes) {
                let traces = lane.chain.traces.iter_mut().flat_map(std::mem::take);
                traces.for_each(|trace| tally.cover(&trace));
            }
        }
    }
    for (tally, variant) in tallies.into_iter().zip(&mut measured) {
        tally.finish(variant);
    }
    if measured[0]
        .transactions
        .iter()
        .all(|transaction| transaction.outcome == Outcome::Revert)
    {
        let error = Error::unusable("there is nothing to measure: every deployment reverts");
        return Err(error.at(&study.manifest.place));
    }
    Ok(measured)
}

/// A stand-in would mean nothing to the reader.
fn with_names(mut error: Error, children: &[&str]) -> Error {
    for (nth, name) in children.iter().enumerate() {
        error.message =
            (error.message).replace(&plan::stand_in(nth).to_string(), &format!("@{name}"));
    }
    error
}

fn libraries(study: &Study, lane: &Lane) -> Vec<Library> {
    let deployment = |index: usize| Message {
        data: lane.variant.helpers[index].creation.clone(),
        ..Message::default()
    };
    let library = |index: usize| Library {
        name: study.helpers[index].name.clone(),
        gas: lane.helpers[index].gas,
        breakdown: lane.helpers[index].breakdown,
        rollup_size: rollup::estimated_size(&deployment(index), lane.helpers[index].gas),
    };
    let linked = lane.variant.libraries(study);
    linked.into_iter().map(library).collect()
}

/// Gives each lane's receipt if the step is a transaction.
fn take(run: &mut Run, step: &Planned) -> Result<Vec<Receipt>> {
    match step {
        Planned::Transaction { request, .. } if request.post.is_some() => {
            let receipts = run.send(request)?;
            let sides = run.lanes.iter().zip(&receipts);
            let sides: Vec<_> = sides
                .filter(|it| !matches!(it.0.sent, Sent::Nothing))
                .collect();
            let agree = |pair: &[_]| compare::receipts(pair[0], pair[1], None);
            let endings = sides.iter().map(|(lane, receipt)| (*lane, &receipt.ending));
            (sides.windows(2).try_for_each(agree))
                .and_then(|()| compare::expectation(request, endings))
                .map_err(|error| run.with_backtraces(error))?;
            return Ok(receipts);
        }
        Planned::Transaction { request, .. } => {
            let receipts = run.send(request)?;
            let children = request.creates;
            for (lane, receipt) in run.lanes.iter().zip(&receipts) {
                if receipt.ending.is_success() && receipt.children.len() < children.len() {
                    let [expected, actual] = [children.len(), receipt.children.len()];
                    let what =
                        format!("the number of contracts that {} creates", lane.variant.name);
                    return Err(compare::unexpected(
                        &what,
                        &expected.to_string(),
                        &actual.to_string(),
                    ));
                }
            }
            let endings = receipts.iter().map(|receipt| &receipt.ending);
            run.compare(&receipts, |a, b| compare::receipts(a, b, request.function))
                .and_then(|()| compare::expectation(request, run.lanes.iter().zip(endings)))
                .map_err(|error| run.with_backtraces(error))?;
            if let Some((address, _)) = receipts[0].deployed {
                run.contract = Some(address);
            }
            run.compare_views()?;
            return Ok(receipts);
        }
        Planned::View(request) => {
            let endings = run.read(request)?;
            for lane in &mut run.lanes {
                lane.replay(request.message_for(lane.variant))?;
            }
            run.compare(&endings, |a, b| {
                compare::endings("the view", a, b, request.function)
            })
            .and_then(|()| compare::expectation(request, run.lanes.iter().zip(&endings)))
            .map_err(|error| run.with_backtraces(error))?;
        }
        Planned::Wait { seconds, blocks } => {
            run.wait(*seconds, *blocks);
            run.compare_views()?;
        }
        Planned::Balance { of, gained } => {
            let actual = run.lanes[0].gained(*of);
            if actual != *gained {
                let [expected, actual] = [*gained, actual].map(|wei| format!("gained {wei} wei"));
                return Err(compare::unexpected("the balance", &expected, &actual));
            }
        }
    }
    Ok(Vec::new())
}

fn record(
    variant: &mut report::Variant,
    scenario: &str,
    step: usize,
    (kind, function): &(Kind, String),
    message: &Message,
    receipt: &Receipt,
) {
    if let Some((_, size)) = receipt.deployed {
        variant.runtime_bytes = size as u64;
    }
    variant.transactions.push(Transaction {
        scenario: scenario.into(),
        step,
        kind: *kind,
        function: function.clone(),
        outcome: if receipt.ending.is_success() {
            Outcome::Ok
        } else {
            Outcome::Revert
        },
        gas: receipt.gas,
        breakdown: receipt.breakdown,
        calldata_bytes: Some(receipt.calldata_bytes as u64),
        rollup_size: rollup::estimated_size(message, receipt.gas),
    });
}
