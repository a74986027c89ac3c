//! What solc answers.

use std::collections::BTreeMap;

use alloy_json_abi::JsonAbi;
use alloy_primitives::{Address, Bytes, hex};
use serde::Deserialize;

use super::Unit;
use crate::error::abridged;
use crate::{Error, Result};

/// A contract that is ready to be deployed.
#[derive(Clone, Debug, PartialEq)]
pub struct Artifact {
    pub abi: JsonAbi,
    /// The code of a deployment, without the constructor's arguments.
    pub creation: Bytes,
}

type ByFileAndName<T> = BTreeMap<String, BTreeMap<String, T>>;

#[derive(Clone, Deserialize)]
pub struct Output {
    #[serde(default)]
    errors: Vec<Diagnostic>,
    #[serde(default)]
    contracts: ByFileAndName<Contract>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Diagnostic {
    severity: String,
    message: String,
    formatted_message: Option<String>,
    source_location: Option<serde::de::IgnoredAny>,
}

#[derive(Clone, Deserialize)]
struct Contract {
    abi: JsonAbi,
    /// Missing if generating code failed.
    #[serde(default)]
    evm: Evm,
}

#[derive(Clone, Default, Deserialize)]
struct Evm {
    bytecode: Bytecode,
}

#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Bytecode {
    object: String,
    #[serde(default)]
    link_references: ByFileAndName<Vec<Placeholder>>,
}

#[derive(Clone, Deserialize)]
struct Placeholder {
    start: usize,
}

impl Output {
    pub fn parse(answer: &str) -> Result<Self> {
        // Some builds of solc print a notice before the JSON.
        let json = answer.find('{').map_or(answer, |start| &answer[start..]);
        serde_json::from_str(json).map_err(|cause| {
            Error::unusable(format!(
                "solc's answer is not standard JSON ({cause}): {}",
                abridged(answer)
            ))
        })
    }

    /// Whether the sources alone decided it. Running out of memory, say, is not worth storing.
    pub fn is_repeatable(&self) -> bool {
        let mut errors = self.errors().peekable();
        match errors.peek() {
            None => !self.contracts.is_empty(),
            Some(_) => errors.all(|error| error.source_location.is_some()),
        }
    }

    /// Whether a `pragma solidity` rules this compiler out.
    pub fn needs_other_version(&self) -> bool {
        self.errors().any(|error| {
            error
                .message
                .contains("requires different compiler version")
        })
    }

    /// The unit's contract, linked to the libraries that `library` finds by their names.
    pub fn artifact(
        &self,
        unit: &Unit,
        library: &dyn Fn(&str) -> Option<Address>,
    ) -> Result<Artifact> {
        let unusable = |message: String| Error::unusable(message).at(&unit.entry().place);
        let errors: Vec<String> = self.errors().map(|error| error.render(unit)).collect();
        if !errors.is_empty() {
            return Err(unusable(format!("solc rejects it\n{}", errors.join("\n"))));
        }
        let contract = (self.contracts.get(&unit.entry))
            .and_then(|contracts| contracts.get(&unit.contract))
            .filter(|contract| !contract.evm.bytecode.object.is_empty())
            .ok_or_else(|| unusable(format!("solc gave no code for `{}`", unit.contract)))?;
        let mut code = contract.evm.bytecode.object.clone().into_bytes();
        for (name, placeholders) in contract.evm.bytecode.link_references.values().flatten() {
            let address = library(name).map(hex::encode).ok_or_else(|| {
                unusable(format!(
                    "it calls the library `{name}`: add its file to [helpers]"
                ))
            })?;
            for Placeholder { start } in placeholders {
                let digits = code.iter_mut().skip(start.saturating_mul(2));
                digits
                    .zip(address.bytes())
                    .for_each(|(digit, linked)| *digit = linked);
            }
        }
        let creation = hex::decode(code)
            .map_err(|cause| unusable(format!("solc's bytecode is not hexadecimal: {cause}")))?;
        Ok(Artifact {
            abi: contract.abi.clone(),
            creation: creation.into(),
        })
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.errors
            .iter()
            .filter(|diagnostic| diagnostic.severity == "error")
    }
}

impl Diagnostic {
    /// solc's own text, with the paths that the user knows.
    fn render(&self, unit: &Unit) -> String {
        let text = abridged(
            self.formatted_message
                .as_ref()
                .unwrap_or(&self.message)
                .trim_end(),
        );
        unit.sources.iter().fold(text, |text, (name, source)| {
            text.replace(&format!("--> {name}:"), &format!("--> {}:", source.place))
        })
    }
}
