//! What solc answers.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use alloy_json_abi::JsonAbi;
use alloy_primitives::{Address, Bytes, hex};
use serde::Deserialize;

use super::Unit;
use crate::error::abridged;
use crate::files::Place;
use crate::maps::{File, MappedCode, Outline, SolcMap};
use crate::{Error, Result};

/// A contract that is ready to be deployed.
#[derive(Clone, Debug, Default)]
pub struct Artifact {
    /// Its functions, events and errors.
    pub abi: JsonAbi,
    /// The code of a deployment, without the constructor's arguments.
    pub creation: Bytes,
    /// The size of the code that it leaves, if solc compiled it.
    pub(crate) deployed_bytes: Option<usize>,
    /// The solc that compiled it in place of the profile's, with its settings.
    pub(crate) substitute: Option<String>,
    /// The compiler and its settings, if that is neither solc nor Prisma.
    pub(crate) compiler: Option<String>,
    /// The compiler settings of its project, where they are not the profile's.
    pub(crate) unused_settings: Option<String>,
    /// The addresses of those that it is linked to.
    pub(crate) libraries: Vec<Address>,
    /// Whether it was read from a file, so that no profile had a say in it.
    pub(crate) prebuilt: bool,
    /// The source maps of its code, and of the contracts that it can create.
    pub(crate) maps: Vec<Arc<MappedCode>>,
    /// Absent unless it was compiled in this run.
    pub(crate) compile_time: Option<Duration>,
}

type ByFileAndName<T> = BTreeMap<String, BTreeMap<String, T>>;

#[derive(Clone, Deserialize)]
pub struct Output {
    #[serde(default)]
    errors: Vec<Diagnostic>,
    #[serde(default)]
    contracts: ByFileAndName<Contract>,
    #[serde(skip)]
    pub(super) substitute: Option<String>,
    #[serde(skip)]
    pub(super) time: Option<Duration>,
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
#[serde(rename_all = "camelCase")]
struct Evm {
    bytecode: Bytecode,
    #[serde(default)]
    deployed_bytecode: Bytecode,
}

#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Bytecode {
    object: String,
    #[serde(default)]
    source_map: String,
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

    /// Whether it is for a later solc than the profile's, and uses what the profile's fork lacks.
    pub fn is_too_new(&self) -> bool {
        let about_the_fork = |error: &Diagnostic| error.message.contains("VM");
        self.substitute.is_some() && self.errors().any(about_the_fork)
    }

    /// The unit's contract, linked to the libraries that `library` finds by their files and names.
    pub fn artifact(
        &self,
        unit: &Unit,
        library: &dyn Fn(&Place, &str) -> Option<Address>,
    ) -> Result<Artifact> {
        let unusable = |message: String| Error::unusable(message).at(&unit.entry().place);
        let errors: Vec<String> = self.errors().map(|error| error.render(unit)).collect();
        if !errors.is_empty() {
            let which = (self.substitute.iter()).map(|version| format!(" {version}"));
            let (which, errors) = (String::from_iter(which), errors.join("\n"));
            return Err(unusable(format!("solc{which} rejects it\n{errors}")));
        }
        let contract = (self.contracts.get(&unit.entry))
            .and_then(|contracts| contracts.get(&unit.contract))
            .filter(|contract| !contract.evm.bytecode.object.is_empty())
            .ok_or_else(|| unusable(format!("solc gave no code for `{}`", unit.contract)))?;
        let mut code = contract.evm.bytecode.object.clone().into_bytes();
        let libraries = (contract.evm.bytecode.link_references.iter())
            .flat_map(|(file, libraries)| libraries.iter().map(move |library| (file, library)));
        let mut linked = Vec::new();
        for (file, (name, placeholders)) in libraries {
            let file = &(unit.files.get(file))
                .map_or(unit.entry(), |file| &file.source)
                .place;
            let address = library(file, name).ok_or_else(|| {
                unusable(format!(
                    "it calls the library `{name}`: add \"{file}:{name}\" to [helpers]"
                ))
            })?;
            linked.push(address);
            let address = hex::encode(address);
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
            deployed_bytes: Some(contract.evm.deployed_bytecode.object.len() / 2),
            substitute: self.substitute.clone(),
            libraries: linked,
            maps: self.maps(unit),
            compile_time: self.time.map(|time| time + unit.generated_in),
            ..Artifact::default()
        })
    }

    /// solc numbers the files in the order of their names.
    fn maps(&self, unit: &Unit) -> Vec<Arc<MappedCode>> {
        let named = unit.files.iter().map(|(name, file)| File {
            name: name.clone(),
            source: file.source.clone(),
        });
        let files: Arc<[File]> = named.collect();
        let read = Outline::of_each(unit.files.values().map(|file| &*file.text));
        let mut maps = Vec::new();
        for (name, Contract { abi, evm }) in self.contracts.values().flatten() {
            for (is_creation, code) in [(true, &evm.bytecode), (false, &evm.deployed_bytecode)] {
                let bytes = code.unlinked();
                let lines = SolcMap::parse(
                    &code.source_map,
                    &bytes,
                    is_creation,
                    (name, abi),
                    read.clone(),
                );
                maps.extend((!bytes.is_empty()).then(|| MappedCode {
                    contract: name.clone(),
                    is_creation,
                    bytes,
                    files: files.clone(),
                    lines: Box::new(lines),
                    storage: None,
                }));
            }
        }
        maps.into_iter().map(Arc::new).collect()
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.errors
            .iter()
            .filter(|diagnostic| diagnostic.severity == "error")
    }
}

impl Bytecode {
    /// With zeros for the address of each library, whose placeholder starts with `_`.
    fn unlinked(&self) -> Vec<u8> {
        let mut digits = self.object.clone().into_bytes();
        while let Some(start) = digits.iter().position(|digit| *digit == b'_') {
            let placeholder = digits[start..].iter_mut().take(2 * Address::len_bytes());
            placeholder.for_each(|digit| *digit = b'0');
        }
        hex::decode(digits).unwrap_or_default()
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
        unit.files.iter().fold(text, |text, (name, file)| {
            let place = &file.source.place;
            // Before 0.8, a message starts with the file's name.
            match text.strip_prefix(&format!("{name}:")) {
                Some(rest) => format!("{place}:{rest}"),
                None => text.replace(&format!("--> {name}:"), &format!("--> {place}:")),
            }
        })
    }
}
