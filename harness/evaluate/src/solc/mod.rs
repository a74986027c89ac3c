//! The Solidity compiler, through its standard JSON interface.
//!
//! Each contract is a compilation of its own, because solc's output can depend on what else it is
//! given. Batches only share a process.

mod imports;
mod outline;
mod output;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use alloy_primitives::keccak256;
use serde_json::json;

pub use output::Artifact;
pub(crate) use {imports::Packages, outline::line_of_name, output::Output};

use crate::console::Progress;
use crate::files::Source;
use crate::tools::cache::Cache;
use crate::tools::{filter, node, npm};
use crate::{Error, Profile, Result, parallel};

const WORKER: &str = include_str!("worker.mjs");
const VERSION_QUESTION: &str = "version";

/// A contract to compile: the last one in a file, with everything that the file imports.
#[derive(Clone, Debug)]
pub struct Unit {
    /// By the name that solc knows them under, which does not depend on the study's folder.
    sources: BTreeMap<String, Source>,
    entry: String,
    pub(crate) contract: String,
    /// The names of the sources that are not from a package.
    own: Vec<String>,
}

impl Unit {
    /// A file that imports nothing.
    pub fn single(name: &str, text: &str) -> Result<Self> {
        Self::alone(name, Source::generated(name, text))
    }

    pub(crate) fn alone(name: &str, source: Source) -> Result<Self> {
        Ok(Self {
            contract: outline::last_contract(&source)?,
            sources: BTreeMap::from([(name.into(), source)]),
            entry: name.into(),
            own: vec![name.into()],
        })
    }

    pub(crate) fn entry(&self) -> &Source {
        &self.sources[&self.entry]
    }

    /// The files that are the study's own work.
    pub(crate) fn own_sources(&self) -> impl Iterator<Item = &Source> {
        self.own.iter().map(|name| &self.sources[name])
    }
}

/// One solc with one profile's settings.
pub struct Solc {
    profile: Profile,
    cache: Cache,
    program: Program,
    /// Tells this compiler's cache entries from any other's.
    identity: String,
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
        let content = crc32fast::hash(&std::fs::read(path).unwrap_or_default());
        let identity = format!("native {} {content}", keccak256(&banner));
        Self::with(
            profile,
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
        })
    }

    /// Compiles everything anew, and stores nothing.
    pub fn uncached(mut self) -> Self {
        self.cache.remembers = false;
        self
    }

    /// The version that the compiler states, without the platform it was built for.
    pub fn version(&self) -> Result<String> {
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
        let artifact = |(unit, output): (_, Result<Output>)| output?.artifact(unit, &|_| None);
        units.iter().zip(outputs).map(artifact).collect()
    }

    pub(crate) fn outputs(&self, units: &[&Unit]) -> Vec<Result<Output>> {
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
        let sources: BTreeMap<_, _> = (unit.sources.iter())
            .map(|(name, source)| (name, json!({ "content": *source.text })))
            .collect();
        let mut settings = self.profile.solc_settings();
        let wanted = [
            "abi",
            "evm.bytecode.object",
            "evm.bytecode.linkReferences",
            "evm.deployedBytecode.object",
        ];
        settings["outputSelection"] = json!({ &unit.entry: { &unit.contract: wanted } });
        json!({ "language": "Solidity", "sources": sources, "settings": settings }).to_string()
    }

    fn run(&self, worker: &mut node::Worker, question: &str) -> Result<Output> {
        let answer = self.ask(worker, question)?;
        let output = Output::parse(&answer)?;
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
