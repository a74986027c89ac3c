//! The accepted figures, and their file.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;

use super::Scope;
use super::figures::{self, Entry, Functions, Occurrence, Total, Variants};
use crate::{Error, Results, number, validate};

const FORMAT_VERSION: i64 = 2;

/// The accepted gas of every profile, study, variant and transaction. It displays as its file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    profiles: BTreeMap<String, BTreeMap<String, Functions>>,
    /// For each profile, the version that compiled the figures that were accepted last.
    solc: BTreeMap<String, String>,
    /// The run that it was made from, which also knows where the gas went.
    earlier: Option<Results>,
}

/// By profile, study and function.
type Tables<T> = BTreeMap<String, BTreeMap<String, BTreeMap<String, T>>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Version1 {
    #[serde(rename = "format_version")]
    _checked: i64,
    #[serde(default)]
    gas: Tables<BTreeMap<String, Total>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Version2 {
    #[serde(rename = "format_version")]
    _checked: i64,
    solc: BTreeMap<String, String>,
    gas: Tables<BTreeMap<Occurrence, BTreeMap<String, u64>>>,
    /// What came from version 1, and has not been measured since.
    totals: Tables<BTreeMap<String, Total>>,
}

impl Snapshot {
    /// Reads the text of a snapshot file. An error starts with its line and column.
    pub fn parse(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format_version: Option<i64>,
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let located = |error| locate(text, &error);
        let document = match toml::from_str::<Header>(text)
            .map_err(located)?
            .format_version
        {
            Some(1) => Version2 {
                totals: toml::from_str::<Version1>(text).map_err(located)?.gas,
                ..Version2::default()
            },
            Some(FORMAT_VERSION) => toml::from_str(text).map_err(located)?,
            Some(other) => {
                return Err(Error::new(format!(
                    "1:1: the snapshot has format version {other}, but this evaluate reads only \
                     versions up to {FORMAT_VERSION}"
                )));
            }
            None => {
                return Err(Error::new(
                    "1:1: this is not a gas snapshot: it has no `format_version`",
                ));
            }
        };
        let mut snapshot = Self {
            solc: document.solc,
            ..Self::default()
        };
        snapshot.fill(document.totals, |study, function, totals| {
            let entries = (totals.into_iter()).map(|(name, total)| (name, Entry::Total(total)));
            study.insert(function, entries.collect());
        });
        snapshot.fill(document.gas, |study, function, transactions| {
            for (occurrence, variants) in transactions {
                for (variant, gas) in variants {
                    figures::add(study, &function, &variant, occurrence.clone(), gas);
                }
            }
        });
        Ok(snapshot)
    }

    /// Takes the figures of an earlier run as the accepted ones.
    pub fn of(earlier: Results) -> Result<Self, Error> {
        let mut snapshot = Self::default();
        snapshot.update(&earlier, Scope::Complete)?;
        snapshot.earlier = Some(earlier);
        Ok(snapshot)
    }

    /// The run that it was made from, if it is no snapshot file.
    pub fn earlier(&self) -> Option<&Results> {
        self.earlier.as_ref()
    }

    fn fill<T>(&mut self, tables: Tables<T>, add: impl Fn(&mut Functions, String, T)) {
        for (profile, studies) in tables {
            let profile = self.profiles.entry(profile).or_default();
            for (study, functions) in studies {
                let study = profile.entry(study).or_default();
                (functions.into_iter()).for_each(|(function, table)| add(study, function, table));
            }
        }
    }

    /// Accepts a run's figures. Other profiles, studies that failed to run, and variants that were
    /// skipped keep theirs.
    pub fn update(&mut self, results: &Results, scope: Scope) -> Result<(), Error> {
        validate::results(results)?;
        let profile = &results.profile;
        (self.solc).insert(profile.name.clone(), profile.solc_version.clone());
        let studies = self.profiles.entry(profile.name.clone()).or_default();
        if scope == Scope::Complete {
            studies.retain(|name, _| results.covers(name));
        }
        for study in &results.studies {
            let mut functions = figures::of(study);
            for (function, mut variants) in studies.remove(&study.name).unwrap_or_default() {
                variants.retain(|name, _| study.skipped.contains(name));
                if let Some(measured) = functions.get_mut(&function) {
                    measured.extend(variants);
                }
            }
            studies.insert(study.name.clone(), functions);
        }
        Ok(())
    }

    /// Whether it has figures for a profile.
    pub fn has_profile(&self, profile: &str) -> bool {
        !self.studies(profile).is_empty()
    }

    pub(super) fn solc(&self, profile: &str) -> Option<&str> {
        self.solc.get(profile).map(String::as_str)
    }

    pub(super) fn studies(&self, profile: &str) -> &BTreeMap<String, Functions> {
        static NONE: BTreeMap<String, Functions> = BTreeMap::new();
        self.profiles.get(profile).unwrap_or(&NONE)
    }
}

impl Results {
    /// Whether the run was asked to measure a study.
    pub(super) fn covers(&self, study: &str) -> bool {
        let measured = self.studies.iter().map(|study| &study.name);
        measured.chain(&self.failed).any(|name| name == study)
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
            "# Accepted gas by profile, study and function, with a line for each successful transaction."
        )?;
        writeln!(
            f,
            "# `evaluate --check` compares with this file, and `evaluate --update` writes it."
        )?;
        writeln!(f, "format_version = {FORMAT_VERSION}")?;
        if !self.solc.is_empty() {
            writeln!(f, "\n[solc]")?;
        }
        for (profile, version) in &self.solc {
            writeln!(f, "{} = {}", key(profile), quoted(version))?;
        }
        for (profile, studies) in &self.profiles {
            for (study, functions) in studies {
                let table = format!("{}.{}", key(profile), key(study));
                if functions.is_empty() {
                    writeln!(f, "\n[gas.{table}]")?;
                }
                for (function, variants) in functions {
                    write_function(f, &format!("{table}.{}", key(function)), variants)?;
                }
            }
        }
        Ok(())
    }
}

fn write_function(f: &mut fmt::Formatter<'_>, table: &str, variants: &Variants) -> fmt::Result {
    let (mut lines, mut totals) = (BTreeMap::<_, Vec<_>>::new(), String::new());
    for (variant, entry) in variants {
        let variant = key(variant);
        match entry {
            Entry::Each(each) => each.iter().for_each(|(occurrence, gas)| {
                (lines.entry(occurrence).or_default()).push(format!("{variant} = {gas}"));
            }),
            Entry::Total(total @ Total { gas, transactions }) => {
                let mean = number::short(total.mean());
                totals += &format!(
                    "{variant} = {{ gas = {gas}, transactions = {transactions} }} # {mean} each\n"
                );
            }
        }
    }
    if !lines.is_empty() {
        writeln!(f, "\n[gas.{table}]")?;
    }
    for (occurrence, figures) in lines {
        let occurrence = quoted(&occurrence.to_string());
        writeln!(f, "{occurrence} = {{ {} }}", figures.join(", "))?;
    }
    if !totals.is_empty() {
        write!(f, "\n[totals.{table}]\n{totals}")?;
    }
    Ok(())
}

fn key(name: &str) -> String {
    let bare = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if !name.is_empty() && name.chars().all(bare) {
        return name.to_owned();
    }
    quoted(name)
}

/// A TOML string on one line, with hidden characters as escapes.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        c if c.is_alphanumeric() => c.to_string(),
        c => format!("\\U{:08X}", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
