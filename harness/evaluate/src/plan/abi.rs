//! Checks that variants offer the same functions, and finds the one that a step means.

use alloy_json_abi::{Function, JsonAbi, Param, StateMutability};

use crate::build::Variant;
use crate::error::{collect_all, nearest};
use crate::solc::line_of_name;
use crate::{Error, Result};

/// Checks the constructor, every function that can change state, and every way to send Ether or
/// unknown calldata. Views need not be shared, and a reference may offer more.
pub fn check_same(variants: &[Variant]) -> Result<()> {
    let [baseline, others @ ..] = variants else {
        return Ok(());
    };
    for other in others {
        let (ours, theirs) = (
            constructor(&baseline.contract.abi),
            constructor(&other.contract.abi),
        );
        if types(ours) != types(theirs) {
            return Err(Error::unusable(format!(
                "the ABIs differ: deployment takes ({}) here, but ({}) in {}",
                types(ours),
                types(theirs),
                declaration(
                    other,
                    if other.reference {
                        "constructor"
                    } else {
                        "init"
                    }
                )
            ))
            .at(declaration(baseline, "constructor")));
        }
        let extra = missing(other, baseline).filter(|_| !other.reference);
        collect_all(missing(baseline, other).chain(extra).map(Err::<(), _>))?;
    }
    Ok(())
}

fn missing<'a>(has: &'a Variant, lacks: &'a Variant) -> impl Iterator<Item = Error> {
    let (ours, theirs) = (&has.contract.abi, &lacks.contract.abi);
    let only_here = move |what: &str, name: &str| {
        Error::unusable(format!(
            "the ABIs differ: {} has {what}, but {} ({}) does not",
            has.name, lacks.name, lacks.source.place
        ))
        .at(declaration(has, name))
    };
    // A variant without a channel gets its steps as transactions.
    let posts_logs =
        move |function: &Function| has.guide.is_some() && function.name == prisma_report::SETTLE;
    let functions = ours
        .functions()
        .filter(move |it| !is_view(it) && !posts_logs(it));
    let functions = functions.filter_map(move |function| match twin(theirs, function) {
        None => {
            let error = require(function, lacks, theirs).err()?;
            Some(error.at(declaration(has, &function.name)))
        }
        Some(twin) => (is_payable(function) && !is_payable(twin)).then(|| {
            let what = format!("a payable `{}`", function.signature());
            only_here(&what, &function.name)
        }),
    });
    let serves_as_receive = lacks.reference && has_payable_fallback(theirs);
    type Offers = fn(&JsonAbi) -> bool;
    let special: [(_, _, Offers); 4] = [
        (
            "a payable constructor",
            "constructor",
            has_payable_constructor,
        ),
        ("a `receive` function", "receive", |abi| {
            abi.receive.is_some()
        }),
        ("a `fallback` function", "fallback", |abi| {
            abi.fallback.is_some()
        }),
        ("a payable `fallback`", "fallback", has_payable_fallback),
    ];
    let special = (special.into_iter())
        .filter(move |(_, name, _)| !(*name == "receive" && serves_as_receive))
        .filter(move |(.., offers)| offers(ours) && !offers(theirs))
        .map(move |(what, name, _)| only_here(what, name));
    functions.chain(special)
}

/// The signatures of the functions that `abi` has and `other` lacks.
pub fn beyond(abi: &JsonAbi, other: &JsonAbi) -> Vec<String> {
    let functions = abi.functions().filter(|function| !has(other, function));
    functions.map(Function::signature).collect()
}

pub fn has_payable_constructor(abi: &JsonAbi) -> bool {
    (abi.constructor.iter()).any(|it| it.state_mutability == StateMutability::Payable)
}

pub fn has_payable_fallback(abi: &JsonAbi) -> bool {
    (abi.fallback.iter()).any(|it| it.state_mutability == StateMutability::Payable)
}

pub fn is_payable(function: &Function) -> bool {
    function.state_mutability == StateMutability::Payable
}

/// Checks that `abi`, which is `variant`'s or one of its helpers', has `function`.
pub fn require(function: &Function, variant: &Variant, abi: &JsonAbi) -> Result<()> {
    if has(abi, function) {
        return Ok(());
    }
    let signature = function.signature();
    let hint = nearest(&signature, abi.functions().map(Function::signature));
    Err(Error::unusable(format!(
        "the ABIs differ: `{signature}` is missing from {} ({}); {hint}",
        variant.name, variant.source.place
    )))
}

/// The function of this name or signature. Among overloads, the number of arguments decides.
pub fn find<'a>(abi: &'a JsonAbi, name: &str, arguments: usize) -> Result<&'a Function> {
    let mut found: Vec<&Function> = match abi.function(name) {
        Some(overloads) => overloads.iter().collect(),
        None => abi
            .functions()
            .filter(|function| function.signature() == name)
            .collect(),
    };
    let signatures = found
        .iter()
        .map(|function| function.signature())
        .collect::<Vec<_>>();
    if found.len() > 1 {
        found.retain(|function| function.inputs.len() == arguments);
    }
    match found[..] {
        [function] => Ok(function),
        _ if signatures.is_empty() => {
            let hint = nearest(name, abi.functions.keys());
            Err(Error::unusable(format!(
                "unknown function `{name}`; {hint}"
            )))
        }
        _ => Err(Error::unusable(format!(
            "`{name}` is overloaded: write one of `{}`",
            signatures.join("`, `")
        ))),
    }
}

pub fn has(abi: &JsonAbi, function: &Function) -> bool {
    twin(abi, function).is_some()
}

/// The function with the same signature.
pub fn twin<'a>(abi: &'a JsonAbi, function: &Function) -> Option<&'a Function> {
    let mut overloads = abi.function(&function.name).into_iter().flatten();
    overloads.find(|other| types(&other.inputs) == types(&function.inputs))
}

/// The function that calldata selects.
pub fn selected<'a>(abi: &'a JsonAbi, data: &[u8]) -> Option<&'a Function> {
    let selector = data.first_chunk::<4>()?;
    abi.functions().find(|f| f.selector() == selector)
}

/// A function's name, or its signature if it has overloads.
pub fn label(abi: &JsonAbi, function: &Function) -> String {
    match abi.function(&function.name) {
        Some(overloads) if overloads.len() > 1 => function.signature(),
        _ => function.name.clone(),
    }
}

pub fn is_view(function: &Function) -> bool {
    matches!(
        function.state_mutability,
        StateMutability::View | StateMutability::Pure
    )
}

pub fn constructor(abi: &JsonAbi) -> &[Param] {
    abi.constructor
        .as_ref()
        .map_or(&[], |constructor| &constructor.inputs)
}

pub fn types(params: &[Param]) -> String {
    params
        .iter()
        .map(Param::selector_type)
        .collect::<Vec<_>>()
        .join(",")
}

fn declaration(variant: &Variant, name: &str) -> String {
    format!(
        "{}:{}",
        variant.source.place,
        line_of_name(&variant.source, name).unwrap_or(1)
    )
}
