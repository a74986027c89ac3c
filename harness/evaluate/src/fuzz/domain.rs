//! Which steps a variant is not held to: those outside of its `[ranges]`, and those that reach what
//! only it offers.

use std::ops::RangeBounds;

use alloy_dyn_abi::DynSolValue;
use alloy_json_abi::{JsonAbi, Param};
use alloy_primitives::U256;
use prisma_fuzz::visit;
use prisma_report::{PRISMA_EVM, PRISMA_SOLIDITY};
use prisma_scenario::Integer;

use super::moves::{Call, Entry};
use crate::error::{collect_all, nearest};
use crate::measure::{Lane, Stage};
use crate::plan::abi;
use crate::study::ranges::{PRISMA, Quantity, Range};
use crate::{Error, Result};

/// Checks that each range names a function and a parameter that exist.
pub fn check(stage: &Stage) -> Result<()> {
    let abi = &stage.variants[0].contract.abi;
    let functions = abi.functions().map(|f| (f.name.as_str(), &f.inputs[..]));
    let entries: Vec<_> = functions
        .chain([("deploy", abi::constructor(abi))])
        .collect();
    let check = |range: &Range| {
        let (Quantity::Calls(function) | Quantity::Argument { function, .. }) = &range.of else {
            return Ok(());
        };
        let named: Vec<_> = (entries.iter())
            .filter(|(name, _)| is_named(name, function))
            .collect();
        let problem = match &range.of {
            _ if named.is_empty() => {
                let hint = nearest(function, entries.iter().map(|(name, _)| name));
                format!("unknown function `{function}`; {hint}")
            }
            Quantity::Argument { parameter, .. }
                if (named.iter()).all(|(_, params)| position(params, parameter).is_none()) =>
            {
                let names = named
                    .iter()
                    .flat_map(|(_, params)| *params)
                    .map(|p| &p.name);
                let hint = nearest(parameter, names);
                format!("`{function}` has no parameter `{parameter}`; {hint}")
            }
            _ => return Ok(()),
        };
        Err(Error::unusable(problem).at(&range.position))
    };
    collect_all(stage.study.ranges.iter().map(check)).map(drop)
}

/// Whether the lane's clock, block number and the contract's `balance` are within its ranges.
pub fn holds_state(lane: &Lane, balance: U256) -> bool {
    ranges(lane).all(|range| {
        let quantity = match range.of {
            Quantity::Time => lane.chain.time(),
            Quantity::Block => lane.chain.block_number(),
            Quantity::Balance => balance,
            Quantity::Value | Quantity::Calls(_) | Quantity::Argument { .. } => return true,
        };
        range.bounds.contains(&Integer::from(quantity))
    })
}

pub fn holds_call(lane: &Lane, call: &Call) -> bool {
    let first = &lane.stage.variants[0].contract.abi;
    let decoded = call.decoded(first);
    let call = decoded.as_ref().unwrap_or(call);
    let holds = |range: &Range| match &range.of {
        Quantity::Value => range.bounds.contains(&Integer::from(call.value)),
        Quantity::Calls(function) => !is_named(call.entry.name(), function),
        Quantity::Argument {
            function,
            parameter,
            is_length,
        } => {
            let index = position(call.entry.params(), parameter);
            let index = index.filter(|_| is_named(call.entry.name(), function));
            let numbers = index.map(|index| numbers(&call.args[index], *is_length));
            numbers.iter().flatten().all(|n| range.bounds.contains(n))
        }
        Quantity::Time | Quantity::Block | Quantity::Balance => true,
    };
    call.to.is_some()
        || (ranges(lane).all(holds)
            && takes(&lane.variant.contract.abi, call) == takes(first, call))
}

/// Whether an ABI has an entry for a call, and lets it carry its Ether.
fn takes(abi: &JsonAbi, call: &Call) -> bool {
    let is_free = call.value.is_zero();
    let function = match &call.entry {
        Entry::Deploy(_) => return is_free || abi::has_payable_constructor(abi),
        Entry::Function(function) | Entry::View(function) => match abi::twin(abi, function) {
            None => return false,
            twin => twin,
        },
        Entry::Raw(data) if data.is_empty() && abi.receive.is_some() => return true,
        Entry::Raw(data) => abi::selected(abi, data),
    };
    match function {
        Some(function) => is_free || abi::is_payable(function),
        None => abi.fallback.is_some() && (is_free || abi::has_payable_fallback(abi)),
    }
}

fn ranges<'a>(lane: &'a Lane) -> impl Iterator<Item = &'a Range> {
    let name = lane.variant.name.as_str();
    let is_prisma = [PRISMA_SOLIDITY, PRISMA_EVM].contains(&name);
    (lane.stage.study.ranges.iter())
        .filter(move |range| range.variant == name || (is_prisma && range.variant == PRISMA))
}

fn is_named(function: &str, pattern: &str) -> bool {
    pattern == "*" || pattern == function
}

/// By its name, or by its number from 1.
fn position(params: &[Param], parameter: &str) -> Option<usize> {
    (0..params.len()).find(|i| params[*i].name == parameter || parameter.parse() == Ok(i + 1))
}

/// Every number inside a value, or every length.
fn numbers(value: &DynSolValue, lengths: bool) -> Vec<Integer> {
    let mut numbers = Vec::new();
    visit(&mut value.clone(), &mut |part| {
        numbers.extend(match (&*part, lengths) {
            (DynSolValue::Bytes(bytes), true) => Some(bytes.len().into()),
            (DynSolValue::String(text), true) => Some(text.len().into()),
            (DynSolValue::Array(items), true) => Some(items.len().into()),
            (DynSolValue::Uint(number, _), false) => Some((*number).into()),
            (DynSolValue::Int(number, _), false) => Some((*number).into()),
            (DynSolValue::Address(_) | DynSolValue::FixedBytes(..), false) => {
                Some(U256::from_be_slice(&part.abi_encode_packed()).into())
            }
            _ => None::<Integer>,
        });
    });
    numbers
}
