//! A program's interface, in the terms of the standard contract ABI.

use crate::{CustomError, Entry, Event, Function, Mutability, Program, Type};
use alloy_json_abi::{self as json, JsonAbi, Param, StateMutability};
use alloy_primitives::{B256, Selector, keccak256};

/// The ABI of a program that has been split.
pub fn json_abi(program: &Program) -> JsonAbi {
    let mut abi = JsonAbi::new();
    abi.constructor = program.init.as_ref().map(|init| json::Constructor {
        inputs: inputs(program, program.function(init.function)),
        state_mutability: state_mutability(init),
    });
    abi.receive = program.receive.map(|_| json::Receive {
        state_mutability: StateMutability::Payable,
    });
    abi.fallback = program.fallback.as_ref().map(|entry| json::Fallback {
        state_mutability: state_mutability(entry),
    });
    for entry in &program.entries {
        let function = json_function(program, entry);
        abi.functions
            .entry(function.name.clone())
            .or_default()
            .push(function);
    }
    for event in &program.events {
        let overloads = abi.events.entry(event.name.clone()).or_default();
        overloads.push(json_event(program, event));
    }
    add_errors(program, &mut abi);
    abi
}

/// A contract passes on the errors of the constructors that it runs.
fn add_errors(program: &Program, abi: &mut JsonAbi) {
    for error in &program.errors {
        let members = error.members.iter();
        let error = json::Error {
            name: error.abi_name.clone(),
            inputs: members.map(|(name, ty)| param(program, name, ty)).collect(),
        };
        let overloads = abi.errors.entry(error.name.clone()).or_default();
        if overloads.iter().all(|it| it.selector() != error.selector()) {
            overloads.push(error);
        }
    }
    for child in &program.children {
        add_errors(child, abi);
    }
}

/// A function as the ABI's JSON describes it.
pub fn json_function(program: &Program, entry: &Entry) -> json::Function {
    let function = program.function(entry.function);
    json::Function {
        name: entry.abi_name.clone(),
        inputs: inputs(program, function),
        outputs: function
            .returns
            .spread()
            .iter()
            .map(|ty| param(program, "", ty))
            .collect(),
        state_mutability: state_mutability(entry),
    }
}

/// The type as a signature spells it, such as `(uint8,bool)[]`.
pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Bool => "bool".into(),
        Type::Int(int) => format!("{}int{}", if int.signed { "" } else { "u" }, int.bits),
        Type::Address => "address".into(),
        Type::FixedBytes(length) => format!("bytes{length}"),
        Type::Enum(_) if ty.is_interface() => "address".into(),
        Type::Sealed(_) => "bytes32".into(),
        Type::Enum(_) => "uint8".into(),
        Type::Bytes => "bytes".into(),
        Type::String => "string".into(),
        Type::Array(element, length) => format!("{}[{length}]", type_name(element)),
        Type::Vec(element) => format!("{}[]", type_name(element)),
        Type::Tuple(_) | Type::Struct(_) => signature("", ty.members()),
        Type::Map(..) => unreachable!("a map never crosses the ABI"),
    }
}

/// The text whose hash is a selector, such as `transfer(address,uint256)`.
pub fn signature<'a>(name: &str, parameters: impl IntoIterator<Item = &'a Type>) -> String {
    let parameters: Vec<String> = parameters.into_iter().map(type_name).collect();
    format!("{name}({})", parameters.join(","))
}

/// The first four bytes of the hash of a [`signature`].
pub fn selector<'a>(name: &str, parameters: impl IntoIterator<Item = &'a Type>) -> Selector {
    Selector::from_slice(&keccak256(signature(name, parameters))[..4])
}

/// The [`selector`] of an entry.
pub fn entry_selector(program: &Program, entry: &Entry) -> Selector {
    selector(
        &entry.abi_name,
        program.function(entry.function).parameter_types(),
    )
}

/// The [`selector`] of a custom error.
pub fn error_selector(error: &CustomError) -> Selector {
    selector(&error.abi_name, error.types())
}

/// What a name in the source becomes on chain, unless an attribute gives another.
pub fn default_name(name: &str, exact: bool) -> String {
    let is_capitals = name.contains(char::is_uppercase) && !name.contains(char::is_lowercase);
    if exact || is_capitals {
        name.to_owned()
    } else {
        lower_camel_case(name)
    }
}

/// The first topic of an event.
pub fn event_topic(event: &Event) -> B256 {
    keccak256(signature(
        &event.name,
        event.members.iter().map(|member| &member.ty),
    ))
}

/// `balance_of` becomes `balanceOf`. Underscores at either end stay.
pub fn lower_camel_case(name: &str) -> String {
    let core = name.trim_matches('_');
    let (leading, rest) = name.split_at(name.len() - name.trim_start_matches('_').len());
    let mut words = core.split('_');
    let mut result = format!("{leading}{}", words.next().unwrap_or_default());
    for word in words {
        let mut letters = word.chars();
        result.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        result.extend(letters);
    }
    result + &rest[core.len()..]
}

/// Whether the ABI's tools accept this as the name of a function, event or parameter.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

fn inputs(program: &Program, function: &Function) -> Vec<Param> {
    let parameters = &function.locals[..function.parameters];
    parameters
        .iter()
        .map(|local| named_param(program, &local.name, &local.ty))
        .collect()
}

fn state_mutability(entry: &Entry) -> StateMutability {
    match entry.mutability {
        Mutability::View => StateMutability::View,
        Mutability::NonPayable => StateMutability::NonPayable,
        Mutability::Payable => StateMutability::Payable,
    }
}

fn json_event(program: &Program, event: &Event) -> json::Event {
    let inputs = event.members.iter().map(|member| {
        let Param {
            ty,
            name,
            components,
            internal_type,
        } = param(program, &member.abi_name, &member.ty);
        json::EventParam {
            ty,
            name,
            indexed: member.indexed,
            components,
            internal_type,
        }
    });
    json::Event {
        name: event.name.clone(),
        inputs: inputs.collect(),
        anonymous: false,
    }
}

/// From a name in the source.
fn named_param(program: &Program, name: &str, ty: &Type) -> Param {
    param(program, &default_name(name, program.exact_names), ty)
}

/// A parameter as the ABI's JSON describes it.
pub fn param(program: &Program, name: &str, ty: &Type) -> Param {
    let (ty, components) = match ty {
        Type::Array(element, length) => {
            let element = param(program, "", element);
            (format!("{}[{length}]", element.ty), element.components)
        }
        Type::Vec(element) => {
            let element = param(program, "", element);
            (format!("{}[]", element.ty), element.components)
        }
        Type::Tuple(members) => (
            "tuple".into(),
            members.iter().map(|ty| param(program, "", ty)).collect(),
        ),
        Type::Struct(def) => (
            "tuple".into(),
            def.members
                .iter()
                .map(|(name, ty)| named_param(program, name, ty))
                .collect(),
        ),
        _ => (type_name(ty), Vec::new()),
    };
    let name = if is_identifier(name) {
        name.to_owned()
    } else {
        String::new()
    };
    Param {
        ty,
        name,
        components,
        internal_type: None,
    }
}
