//! The accepted figures, and their file.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroU64;

use serde::Deserialize;

use super::Scope;
use crate::summary::{StudySummary, Summary};
use crate::{Error, Kind, Results, number};

const FORMAT_VERSION: i64 = 1;

/// The accepted gas of every profile, study, function and variant. It displays as its file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    profiles: BTreeMap<String, BTreeMap<String, Functions>>,
}

pub(super) type Functions = BTreeMap<String, Variants>;
pub(super) type Variants = BTreeMap<String, Entry>;

/// A total and not a mean, so that no change is lost to rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Entry {
    pub gas: u64,
    pub transactions: NonZeroU64,
}

impl Snapshot {
    /// Reads the text of a snapshot file. An error starts with its line and column.
    pub fn parse(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format_version: Option<i64>,
        }
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Document {
            #[serde(rename = "format_version")]
            _checked: i64,
            #[serde(default)]
            gas: BTreeMap<String, BTreeMap<String, Functions>>,
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let located = |error| locate(text, &error);
        match toml::from_str::<Header>(text)
            .map_err(located)?
            .format_version
        {
            Some(FORMAT_VERSION) => {}
            Some(other) => {
                return Err(Error::new(format!(
                    "1:1: the snapshot has format version {other}, but this evaluate reads only \
                     version {FORMAT_VERSION}"
                )));
            }
            None => {
                return Err(Error::new(
                    "1:1: this is not a gas snapshot: it has no `format_version`",
                ));
            }
        }
        let document: Document = toml::from_str(text).map_err(located)?;
        Ok(Self {
            profiles: document.gas,
        })
    }

    /// Accepts a run's figures. Other profiles, and studies that failed to run, keep theirs.
    pub fn update(&mut self, results: &Results, scope: Scope) -> Result<(), Error> {
        let summary = Summary::of(results)?;
        let studies = self
            .profiles
            .entry(results.profile.name.clone())
            .or_default();
        if scope == Scope::Complete {
            studies.retain(|name, _| results.failed.contains(name));
        }
        studies.extend(
            summary
                .studies
                .iter()
                .map(|study| (study.name().to_owned(), entries(study))),
        );
        Ok(())
    }

    pub(super) fn studies(&self, profile: &str) -> &BTreeMap<String, Functions> {
        static NONE: BTreeMap<String, Functions> = BTreeMap::new();
        self.profiles.get(profile).unwrap_or(&NONE)
    }
}

pub(super) fn entries(study: &StudySummary) -> Functions {
    let mut functions = Functions::new();
    for variant in &study.variants {
        for (&(kind, name), cost) in &variant.functions {
            let key = match (kind, name) {
                (Kind::Deploy, _) => "deploy",
                (Kind::Call, "deploy") => "deploy()",
                (Kind::Call, name) => name,
            };
            let transactions = NonZeroU64::new(cost.count).unwrap_or(NonZeroU64::MIN);
            let entry = Entry {
                gas: cost.total_gas,
                transactions,
            };
            functions
                .entry(key.to_owned())
                .or_default()
                .insert(variant.name().to_owned(), entry);
        }
    }
    functions
}

impl Entry {
    pub fn mean(self) -> f64 {
        self.gas as f64 / self.transactions.get() as f64
    }
}

fn locate(text: &str, error: &toml::de::Error) -> Error {
    let start = error.span().map_or(0, |span| span.start);
    let before = text.get(..start).unwrap_or(text);
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
    let cause = match text.lines().any(|line| line.starts_with("<<<<<<<")) {
        true => "the snapshot has an unresolved merge conflict",
        false => error.message(),
    };
    Error::new(format!("{line}:{column}: {cause}"))
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# Accepted gas by profile, study and function: the total of the successful transactions."
        )?;
        writeln!(
            f,
            "# `evaluate --check` compares with this file, and `evaluate --update` writes it."
        )?;
        writeln!(f, "format_version = {FORMAT_VERSION}")?;
        for (profile, studies) in &self.profiles {
            for (study, functions) in studies {
                let table = format!("gas.{}.{}", key(profile), key(study));
                if functions.is_empty() {
                    writeln!(f, "\n[{table}]")?;
                }
                for (function, variants) in functions {
                    writeln!(f, "\n[{table}.{}]", key(function))?;
                    for (variant, entry) in variants {
                        let Entry { gas, transactions } = entry;
                        let mean = number::short(entry.mean());
                        writeln!(
                            f,
                            "{} = {{ gas = {gas}, transactions = {transactions} }} # {mean} each",
                            key(variant)
                        )?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// A TOML key on one line, with hidden characters as escapes.
fn key(name: &str) -> String {
    let bare = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if !name.is_empty() && name.chars().all(bare) {
        return name.to_owned();
    }
    let escaped = name.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        c if c.is_alphanumeric() => c.to_string(),
        c => format!("\\U{:08X}", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
