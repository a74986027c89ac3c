//! What a node's errors mean. Nodes agree on few codes, so this also reads their words.

use crate::Revert;
use alloy_json_rpc::ErrorPayload;
use alloy_primitives::Bytes;

/// Why one try gave no result.
pub(super) struct Refusal {
    pub cause: Cause,
    /// Completes "the node at HOST ..".
    pub text: String,
    /// The node's own words. They may hold a key, and are never shown.
    said: String,
}

#[derive(PartialEq)]
pub(super) enum Cause {
    Reverted(Revert),
    /// It is out of reach, or has too many requests.
    Away,
    /// No other try will do better.
    Final,
    /// It does not offer this, or not to us.
    Unsupported,
    /// Whatever is not known to last is taken to pass.
    Unclear,
}

const FINAL: &[&str] = &[
    "insufficient funds",
    "out of gas",
    "gas required exceeds",
    "invalid opcode",
    "invalid_operation",
    "badinstruction",
    "invalid jump",
    "stack underflow",
    "stack limit",
    "code size",
    "evm error",
    "notactivated",
    "vm execution error",
];

const UNSUPPORTED: &[&str] = &[
    "not supported",
    "unsupported",
    "not allowed",
    "not whitelisted",
    "api key",
    "unauthorized",
    "authenticat",
];

impl Cause {
    pub fn of(error: &ErrorPayload) -> Cause {
        let message = error.message.to_lowercase();
        // Nethermind says in the data that it was a revert.
        let data = error.try_data_as::<String>().and_then(Result::ok);
        let data = data.unwrap_or_default().to_lowercase();
        if error.code == 3 || message.contains("revert") || data.starts_with("revert") {
            let last_word = data
                .rsplit(' ')
                .next()
                .and_then(|it| it.parse::<Bytes>().ok());
            let data = error.as_revert_data().or(last_word);
            Cause::Reverted(Revert::decode(data.unwrap_or_default()))
        } else if error.is_retry_err() && message != "header not found" {
            // That one never passes if the block was replaced.
            Cause::Away
        } else if has_any(&message, FINAL) {
            Cause::Final
        } else if matches!(error.code, -32602..=-32600) || has_any(&message, UNSUPPORTED) {
            Cause::Unsupported
        } else {
            Cause::Unclear
        }
    }
}

impl Refusal {
    pub fn new(cause: Cause, text: impl Into<String>) -> Refusal {
        let text = text.into();
        let said = text.clone();
        Refusal { cause, text, said }
    }

    pub fn quoting(self, said: String) -> Refusal {
        Refusal { said, ..self }
    }

    pub fn says(&self, phrases: &[&str]) -> bool {
        has_any(&self.said.to_lowercase().replace('_', " "), phrases)
    }
}

fn has_any(text: &str, phrases: &[&str]) -> bool {
    phrases.iter().any(|phrase| text.contains(phrase))
}
