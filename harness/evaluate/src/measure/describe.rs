//! Results and logs in words, for messages.

use alloy_dyn_abi::{DynSolType, DynSolValue, EventExt, FunctionExt};
use alloy_json_abi::{Function, JsonAbi};
use alloy_primitives::{Bytes, Log, U256, hex};

use super::Ending;
use crate::error::abridged;

const ERROR_SELECTOR: [u8; 4] = [0x08, 0xc3, 0x79, 0xa0];
const PANIC_SELECTOR: [u8; 4] = [0x4e, 0x48, 0x7b, 0x71];

pub fn ending(ending: &Ending, function: Option<&Function>) -> String {
    abridged(&match ending {
        Ending::Returned(data) if data.is_empty() => "succeeds".into(),
        Ending::Returned(data) => {
            // Two results that differ only in their padding must not read the same.
            let decoded = (function.and_then(|function| function.abi_decode_output(data).ok()))
                .filter(|values| DynSolValue::Tuple(values.clone()).abi_encode_params() == **data);
            format!(
                "returns {}",
                decoded.map_or(data.to_string(), |values| list(&values))
            )
        }
        Ending::Reverted(data) if data.is_empty() => "reverts without a reason".into(),
        Ending::Reverted(data) => format!("reverts with {:?}", reason(data)),
        Ending::Halted(cause) => format!("halts: {cause}"),
    })
}

/// What `reverts = ".."` is held against: the text of an error, `Panic(0x11)`, or the data in hex.
pub fn reason(data: &Bytes) -> String {
    let decoded = match data.split_first_chunk() {
        Some((&ERROR_SELECTOR, text)) => (DynSolType::String.abi_decode(text).ok())
            .and_then(|text| text.as_str().map(String::from)),
        Some((&PANIC_SELECTOR, code)) if code.len() == 32 => {
            u8::try_from(U256::from_be_slice(code))
                .ok()
                .map(|code| format!("Panic({code:#04x})"))
        }
        _ => data.is_empty().then(String::new),
    };
    decoded.unwrap_or_else(|| data.to_string())
}

pub fn logs(logs: &[Log], abi: &JsonAbi) -> String {
    let describe = |log: &Log| {
        let decoded = abi.events().find_map(|event| {
            let decoded = event.decode_log(&log.data).ok()?;
            Some(format!(
                "{} {} {}",
                event.name,
                list(&decoded.indexed),
                list(&decoded.body)
            ))
        });
        let raw = || format!("topics {:?} and data {}", log.topics(), log.data.data);
        abridged(&format!(
            "{} from {}",
            decoded.unwrap_or_else(raw),
            log.address
        ))
    };
    match logs {
        [] => "emits nothing".into(),
        logs => format!(
            "emits {}",
            logs.iter().map(describe).collect::<Vec<_>>().join("; ")
        ),
    }
}

fn list(values: &[DynSolValue]) -> String {
    format!(
        "[{}]",
        values.iter().map(value).collect::<Vec<_>>().join(", ")
    )
}

fn value(value: &DynSolValue) -> String {
    match value {
        DynSolValue::Bool(truth) => truth.to_string(),
        DynSolValue::Int(number, _) => number.to_string(),
        DynSolValue::Uint(number, _) => number.to_string(),
        DynSolValue::Address(address) => address.to_string(),
        DynSolValue::String(text) => format!("{text:?}"),
        DynSolValue::Array(items) | DynSolValue::FixedArray(items) | DynSolValue::Tuple(items) => {
            list(items)
        }
        bytes => hex::encode_prefixed(bytes.abi_encode_packed()),
    }
}
