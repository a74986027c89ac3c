//! The Solidity compiler, through its standard JSON interface.
//!
//! Each contract is a compilation of its own, because solc's output can depend on what else it is
//! given. Batches only share a process.

mod config;
mod forge;
mod imports;
mod libraries;
mod outline;
mod output;
mod package;
mod project;
mod release;
mod resolve;
mod settings;
mod unit;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::Instant;

use alloy_primitives::keccak256;
use serde_json::json;

pub(crate) use outline::{contract, line_of_name};
pub use {output::Artifact, unit::Unit};
pub(crate) use {output::Output, resolve::Packages, settings::Chosen};

use self::release::Release;
use self::unit::File;
use crate::console::Progress;
use crate::tools::cache::Cache;
use crate::tools::{filter, node, npm};
use crate::{Error, Profile, Result, parallel};

const WORKER: &str = include_str!("worker.mjs");
const VERSION_QUESTION: &str = "version";

/// One solc with one profile's settings.
pub struct Solc {
    profile: Profile,
    cache: Cache,
    program: Program,
    /// Tells this compiler's cache entries from any other's.
    identity: String,
    version: OnceLock<Result<String>>,
}

enum Program {
    Npm {
        package: String,
        folder: OnceLock<crate::tools::Result<PathBuf>>,
    },
    Native {
        path: PathBuf,
        version: String,
    },
}

impl Solc {
    /// The profile's npm package. It is installed when the cache first lacks an answer.
    pub fn new(profile: &Profile) -> Result<Self> {
        let package = format!("solc@{}", profile.solc_package);
        let identity = format!("{package}\n{WORKER}");
        Self::with(
            profile,
            Program::Npm {
                package,
                folder: OnceLock::new(),
            },
            identity,
        )
    }

    /// A native binary in place of the profile's package.
    pub fn native(profile: &Profile, path: &Path) -> Result<Self> {
        let unusable = |cause: String| {
            Error::unusable(format!("cannot use `--solc {}`: {cause}", path.display()))
        };
        let banner = filter(Command::new(path).arg("--version"), "")
            .map_err(|cause| unusable(cause.to_string()))?;
        let version = (banner.split_whitespace())
            .find(|word| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.'))
            .ok_or_else(|| unusable("`--version` does not print a version of solc".into()))?;
        let mut profile = profile.clone();
        if let Some(release) = Release::parse(version) {
            profile.solc_package = release.to_string();
        }
        let content = crc32fast::hash(&std::fs::read(path).unwrap_or_default());
        let identity = format!("native {} {content}", keccak256(&banner));
        Self::with(
            &profile,
            Program::Native {
                path: path.into(),
                version: version.into(),
            },
            identity,
        )
    }

    fn with(profile: &Profile, program: Program, identity: String) -> Result<Self> {
        Ok(Self {
            profile: profile.clone(),
            cache: Cache::of_user()?,
            program,
            identity,
            version: OnceLock::new(),
        })
    }

    /// Compiles everything anew, and stores nothing.
    pub fn uncached(mut self) -> Self {
        self.cache.remembers = false;
        self
    }

    pub(crate) fn cache(&self) -> &Cache {
        &self.cache
    }

    /// The version that the compiler states, without the platform it was built for.
    pub fn version(&self) -> Result<String> {
        self.version.get_or_init(|| self.ask_version()).clone()
    }

    fn ask_version(&self) -> Result<String> {
        let stated = match (
            &self.program,
            self.cache.get(&self.identity, VERSION_QUESTION),
        ) {
            (Program::Native { version, .. }, _) => version.clone(),
            (Program::Npm { .. }, Some(version)) => version,
            (Program::Npm { .. }, None) => {
                let version = self.ask(&mut node::Worker::default(), VERSION_QUESTION)?;
                self.cache.put(&self.identity, VERSION_QUESTION, &version);
                version
            }
        };
        Ok(stated
            .trim()
            .split('.')
            .take(4)
            .collect::<Vec<_>>()
            .join("."))
    }

    /// Compiles on all cores. There is one result for each unit, in their order.
    pub fn compile(&self, units: &[Unit]) -> Vec<Result<Artifact>> {
        let outputs = self.outputs(&units.iter().collect::<Vec<_>>());
        let artifact = |(unit, output): (_, Result<Output>)| output?.artifact(unit, &|_, _| None);
        units.iter().zip(outputs).map(artifact).collect()
    }

    pub(crate) fn settings_in_words(&self) -> String {
        match self.release() {
            Some(release) => release.settings_in_words(&self.profile),
            None => self.profile.settings_in_words(),
        }
    }

    /// What the project of `unit` would compile it with, if that is not what this solc does.
    pub(crate) fn unused_settings(&self, unit: &Unit) -> Option<String> {
        let settings = (unit.settings.as_ref()).filter(|_| unit.chosen == Chosen::default())?;
        settings.other_than(&self.profile_for(unit).ok()?)
    }

    fn release(&self) -> Option<Release> {
        Release::parse(&self.profile.solc_package)
    }

    /// The release that compiles `unit`, if the study chooses one or its pragmas rule out this one.
    pub(crate) fn substitute(&self, unit: &Unit) -> Result<Option<Release>> {
        if let Some(version) = &unit.chosen.solc_version {
            return Ok(Release::parse(version));
        }
        match Release::parse(&self.version()?) {
            Some(own) if !unit.allows(own) => unit.newest_release().map(Some),
            _ => Ok(None),
        }
    }

    fn profile_for(&self, unit: &Unit) -> Result<Profile> {
        let mut profile = match self.substitute(unit)? {
            Some(release) => release.in_place_of(&self.profile),
            None => self.profile.clone(),
        };
        profile.optimizer_runs = unit.chosen.optimizer_runs.unwrap_or(profile.optimizer_runs);
        profile.via_ir = unit.chosen.via_ir.unwrap_or(profile.via_ir);
        Ok(profile)
    }

    /// Compiles each unit with this solc, unless its pragmas or its study ask for something else.
    pub(crate) fn outputs(&self, units: &[&Unit]) -> Vec<Result<Output>> {
        let mut outputs = BTreeMap::new();
        let mut batches: Vec<(Profile, Vec<usize>)> = Vec::new();
        for (index, unit) in units.iter().enumerate() {
            match self.profile_for(unit) {
                Ok(profile) => match batches.iter_mut().find(|(other, _)| *other == profile) {
                    Some((_, indices)) => indices.push(index),
                    None => batches.push((profile, vec![index])),
                },
                Err(error) => drop(outputs.insert(index, Err(error))),
            }
        }
        for (profile, indices) in batches {
            let batch: Vec<&Unit> = indices.iter().map(|index| units[*index]).collect();
            let answers = match profile == self.profile {
                true => self.answers(&batch),
                false => (self.answers_of(&profile, &batch))
                    .unwrap_or_else(|error| vec![Err(error); batch.len()]),
            };
            outputs.extend(indices.into_iter().zip(answers));
        }
        outputs.into_values().collect()
    }

    fn answers_of(&self, profile: &Profile, units: &[&Unit]) -> Result<Vec<Result<Output>>> {
        let mut other = match &self.program {
            Program::Native { path, .. } if profile.solc_package == self.profile.solc_package => {
                Self::native(profile, path)?
            }
            _ => Self::new(profile)?,
        };
        other.cache = self.cache.clone();
        let substitute = format!("{} ({})", other.version()?, other.settings_in_words());
        let mut answers = other.answers(units);
        for output in answers.iter_mut().flatten() {
            output.substitute = Some(substitute.clone());
        }
        Ok(answers)
    }

    fn answers(&self, units: &[&Unit]) -> Vec<Result<Output>> {
        let questions: Vec<String> = units.iter().map(|unit| self.question(unit)).collect();
        let mut answers = BTreeMap::new();
        let mut open = Vec::new();
        for (question, unit) in questions.iter().zip(units) {
            let cached = self.cache.get(&self.identity, question);
            match cached.and_then(|answer| Output::parse(&answer).ok()) {
                Some(output) => drop(answers.insert(question, Ok(output))),
                None if open.iter().any(|(asked, _)| *asked == question) => {}
                None => open.push((question, *unit)),
            }
        }
        if !open.is_empty() {
            // The longest first, so that no core is left with a long job at the end.
            open.sort_by_key(|(_, unit)| std::cmp::Reverse(unit.entry().text.len()));
            let progress = Progress::start(format!("solc ({})", self.profile.name), open.len());
            let fresh = parallel::map_with(&open, |worker, (question, unit)| {
                let output = self.run(worker, question);
                progress.advance();
                output.map_err(|error| error.at(&unit.entry().place))
            });
            answers.extend(open.iter().map(|(question, _)| *question).zip(fresh));
        }
        questions
            .iter()
            .map(|question| answers[question].clone())
            .collect()
    }

    fn question(&self, unit: &Unit) -> String {
        let sources: BTreeMap<_, _> = (unit.files.iter())
            .map(|(name, file)| (name, json!({ "content": *file.text })))
            .collect();
        let mut settings = match self.release() {
            Some(release) => release.settings(&self.profile),
            None => self.profile.solc_settings(),
        };
        let wanted = [
            "abi",
            "evm.bytecode.object",
            "evm.bytecode.linkReferences",
            "evm.bytecode.sourceMap",
            "evm.deployedBytecode.object",
            "evm.deployedBytecode.sourceMap",
        ];
        settings["outputSelection"] = json!({ &unit.entry: { &unit.contract: wanted } });
        let texts = unit.files.values().map(|file| &*file.text);
        for child in outline::created_by(&unit.contract, texts) {
            settings["outputSelection"]["*"][child] = json!(wanted);
        }
        json!({ "language": "Solidity", "sources": sources, "settings": settings }).to_string()
    }

    fn run(&self, worker: &mut node::Worker, question: &str) -> Result<Output> {
        if !self.cache.remembers && matches!(self.program, Program::Npm { .. }) {
            // Starting Node and loading solc is no part of the time.
            self.ask(worker, VERSION_QUESTION)?;
        }
        let start = Instant::now();
        let answer = self.ask(worker, question)?;
        let time = Some(start.elapsed());
        let mut output = Output::parse(&answer)?;
        output.time = time;
        if output.is_repeatable() {
            self.cache.put(&self.identity, question, &answer);
        }
        Ok(output)
    }

    fn ask(&self, worker: &mut node::Worker, question: &str) -> Result<String> {
        let answer = match &self.program {
            Program::Native { path, .. } => {
                filter(Command::new(path).arg("--standard-json"), question)
            }
            Program::Npm { package, folder } => {
                let folder = folder.get_or_init(|| {
                    node::require("node", package)?;
                    npm::install(&self.cache, &[package])
                });
                worker.ask(WORKER, &folder.clone()?, question)
            }
        };
        answer.map_err(|cause| Error::unusable(format!("solc crashed: {cause}")))
    }
}
