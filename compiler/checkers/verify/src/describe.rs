//! Messages and results, as people read them.

use crate::chain::Ending;
use crate::compare::PARTIES;
use crate::interface::Interface;
use crate::interpreter::{Value, codec};
use crate::transaction::{Message, Recipient, Transaction};
use alloy_primitives::{Address, Bytes, I256, U256, hex};
use prisma_ir::Type;

const ERROR: [u8; 4] = hex!("08c379a0");
const PANIC: [u8; 4] = hex!("4e487b71");

pub fn transaction(transaction: &Transaction, interface: &Interface) -> String {
    let mut parts = Vec::new();
    if transaction.wait > 0 {
        parts.push(format!("{} seconds pass", transaction.wait));
    }
    if !transaction.gift.is_zero() {
        parts.push(format!("{} wei arrive without a call", transaction.gift));
    }
    if transaction.delegates {
        parts.push("the sender delegates, and is the origin".into());
    }
    parts.push(message(transaction.to, &transaction.message, interface));
    for callback in &transaction.callbacks {
        let message = message(Recipient::Contract, &callback.message, interface);
        parts.push(format!(
            "during outgoing call {}, {message}",
            callback.during + 1
        ));
    }
    for answer in &transaction.answers {
        let callee = answer.selector.map_or("each callee".into(), |selector| {
            format!("the callee of {selector}")
        });
        let end = if answer.reverts {
            Ending::Reverted
        } else {
            Ending::Returned
        };
        parts.push(match answer.burns {
            true => format!("{callee} burns all its gas"),
            false => format!("{callee} {}", ending(end, &answer.data)),
        });
    }
    parts.join("; ")
}

pub fn ending(ending: Ending, data: &Bytes) -> String {
    match ending {
        Ending::Returned if data.is_empty() => "succeeds".into(),
        Ending::Returned => format!("returns {}", words(data)),
        Ending::Reverted if data.is_empty() => "reverts without data".into(),
        Ending::Reverted => format!(
            "reverts with {}",
            reason(data).unwrap_or_else(|| data.to_string())
        ),
        Ending::Exhausted => "runs out of gas or stack".into(),
        Ending::Forbidden => "changes state in a static call".into(),
        Ending::Crashed(fault) => format!("halts with {fault:?}"),
    }
}

pub fn address(address: Address) -> String {
    let named = PARTIES.iter().find(|(_, party)| *party == address);
    named.map_or_else(|| address.to_string(), |(name, _)| name.to_string())
}

/// Encoded data as a list of its words, or in hexadecimal if it is not whole words.
pub fn words(data: &[u8]) -> String {
    if !data.len().is_multiple_of(32) {
        return hex::encode_prefixed(data);
    }
    let words: Vec<String> = data
        .chunks(32)
        .map(|word| number(U256::from_be_slice(word)))
        .collect();
    format!("[{}]", words.join(", "))
}

pub fn values(types: &[Type], values: &[Value]) -> String {
    let parts: Vec<String> = types
        .iter()
        .zip(values)
        .map(|(ty, part)| value(ty, part))
        .collect();
    parts.join(", ")
}

fn message(to: Recipient, message: &Message, interface: &Interface) -> String {
    let data = &message.data;
    let what = match (to, interface.find(data)) {
        (Recipient::Deployment, _) => {
            format!("deploys {}", call("init", &interface.constructor, data))
        }
        (Recipient::Other(other), _) => format!("sends {data} to {other}"),
        (_, Some(method)) => format!(
            "calls {}",
            call(method.name, &method.parameters, &data[4..])
        ),
        (_, None) => format!("sends {data}"),
    };
    let paid = if message.value.is_zero() {
        String::new()
    } else {
        format!(" with {} wei", message.value)
    };
    format!("{} {what}{paid}", address(message.from))
}

fn call(name: &str, parameters: &[Type], data: &[u8]) -> String {
    match codec::decode(parameters, data) {
        Ok(arguments) if codec::encode(parameters, &arguments) == data => {
            format!("{name}({})", values(parameters, &arguments))
        }
        _ => format!("{name} on the irregular data {}", words(data)),
    }
}

fn value(ty: &Type, value: &Value) -> String {
    let parts = || values(&codec::part_types(ty, value.parts().len()), value.parts());
    match ty {
        Type::Bool => value.is_true().to_string(),
        Type::Int(int) if int.signed => I256::from_raw(value.word()).to_string(),
        Type::Int(_) => number(value.word()),
        Type::Address => address(value.address()),
        Type::FixedBytes(_) => hex::encode_prefixed(codec::encode_packed(ty, value)),
        Type::Enum(def) => format!("{}::{}", def.name, def.variants[value.word().to::<usize>()]),
        Type::Bytes => hex::encode_prefixed(value.bytes()),
        Type::String => format!("\"{}\"", value.bytes().escape_ascii()),
        Type::Array(..) | Type::Vec(_) => format!("[{}]", parts()),
        _ => format!("({})", parts()),
    }
}

fn number(word: U256) -> String {
    if word.bit_len() <= 64 {
        word.to_string()
    } else {
        format!("{word:#x}")
    }
}

fn reason(data: &[u8]) -> Option<String> {
    if let Some(code) = data.strip_prefix(&PANIC) {
        return (code.len() == 32).then(|| format!("Panic({:#04x})", U256::from_be_slice(code)));
    }
    let encoded = data.strip_prefix(&ERROR)?;
    let text = codec::decode(&[Type::String], encoded).ok()?;
    (codec::encode(&[Type::String], &text) == encoded).then(|| value(&Type::String, &text[0]))
}
