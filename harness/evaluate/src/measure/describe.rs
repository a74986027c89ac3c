//! Results and logs in words, for messages.

use alloy_dyn_abi::{DynSolType, DynSolValue, EventExt, FunctionExt, JsonAbiExt};
use alloy_json_abi::{Function, JsonAbi};
use alloy_primitives::{Bytes, Log, U256, hex};

use super::Ending;
use crate::build::Variant;
use crate::error::abridged;
use crate::lexer;

const ERROR_SELECTOR: [u8; 4] = [0x08, 0xc3, 0x79, 0xa0];
const PANIC_SELECTOR: [u8; 4] = [0x4e, 0x48, 0x7b, 0x71];

/// The custom errors that a study's contracts declare. One may pass on another's.
pub struct Errors<'a>(Vec<&'a alloy_json_abi::Error>);

impl<'a> Errors<'a> {
    pub fn of(variants: &'a [Variant]) -> Self {
        let contracts = variants.iter().flat_map(Variant::artifacts);
        Self(contracts.flat_map(|code| code.abi.errors()).collect())
    }

    /// Whether revert data is what `reverts = ".."` states.
    pub fn mean(&self, data: &Bytes, stated: &str) -> bool {
        let words = |text| {
            lexer::tokens(text).map(|token| match token.text.starts_with("0x") {
                true => token.text.to_lowercase(),
                false => token.text.into(),
            })
        };
        let decoded = self.decode(data).unwrap_or_default();
        reason(data) == stated
            || data.to_string().eq_ignore_ascii_case(stated)
            || (decoded.split_once('('))
                .is_some_and(|(name, _)| name == stated || words(&decoded).eq(words(stated)))
    }

    /// As in `TooLow(1, 2)`.
    fn decode(&self, data: &[u8]) -> Option<String> {
        let (selector, fields) = data.split_first_chunk::<4>()?;
        let error = self.0.iter().find(|error| error.selector() == selector)?;
        let values = error.abi_decode_input(fields).ok()?;
        (error.abi_encode_input(&values).ok()? == data)
            .then(|| format!("{}({})", error.name, joined(&values)))
    }
}

pub fn ending(ending: &Ending, function: Option<&Function>, errors: &Errors) -> String {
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
        Ending::Reverted(data) => match errors.decode(data) {
            Some(error) => format!("reverts with {error}"),
            None => format!("reverts with {:?}", reason(data)),
        },
        Ending::Halted(cause) => format!("halts: {cause}"),
    })
}

/// The text of an error, `Panic(0x11)`, or the data in hex.
fn reason(data: &Bytes) -> String {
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
    format!("[{}]", joined(values))
}

fn joined(values: &[DynSolValue]) -> String {
    values.iter().map(value).collect::<Vec<_>>().join(", ")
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
