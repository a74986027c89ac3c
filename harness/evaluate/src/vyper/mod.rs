//! The Vyper compiler. Its own settings come from a contract's pragmas.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use alloy_json_abi::JsonAbi;
use alloy_primitives::hex;
use prisma_compiler::Fork;
use serde::Deserialize;
use serde_json::json;

use crate::error::abridged;
use crate::files::{Place, Source};
use crate::solc::Artifact;
use crate::tools::cache::Cache;
use crate::tools::pypi::{self, VYPER_VERSION};
use crate::tools::{self, filter};
use crate::{Error, Result};

const WORKER: &str = include_str!("worker.py");

/// The forks that it can target. Code for the last also runs on later ones.
const OLDEST_FORK: Fork = Fork::London;
const NEWEST_FORK: Fork = Fork::Prague;

/// A contract's file.
#[derive(Clone, Debug)]
pub struct Module {
    pub source: Source,
    /// As the study has it. Every file's name is relative to the study.
    pub name: String,
    pub manifest: Place,
}

pub enum Compiled {
    Code(Box<Artifact>),
    /// No code can be had for a fork before this one.
    Needs(Fork),
}

/// It is installed when the cache first lacks an answer.
pub struct Vyper {
    cache: Cache,
    folder: OnceLock<tools::Result<PathBuf>>,
}

#[derive(Deserialize)]
struct Answer {
    /// The files that its imports looked for.
    wanted: Vec<String>,
    outcome: Outcome,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Compiled(Box<Output>),
    Rejected(String),
}

#[derive(Deserialize)]
struct Output {
    abi: JsonAbi,
    bytecode: String,
    bytecode_runtime: String,
    settings_dict: Settings,
    /// Absent if it came from the cache.
    seconds: Option<f64>,
}

#[derive(Deserialize)]
struct Settings {
    evm_version: String,
    optimize: String,
    experimental_codegen: bool,
}

impl Vyper {
    pub fn new(cache: &Cache) -> Self {
        Self {
            cache: cache.clone(),
            folder: OnceLock::new(),
        }
    }

    pub fn compile(&self, module: &Module, fork: Fork) -> Result<Compiled> {
        if fork < OLDEST_FORK {
            return Ok(Compiled::Needs(OLDEST_FORK));
        }
        let output = self.output(module, fork.min(NEWEST_FORK));
        (output.and_then(|output| output.for_fork(fork))).map_err(|e| e.at(&module.source.place))
    }

    /// Asks again with the files that Vyper looked for, until it has all that there are. So every
    /// answer depends on its question alone, and can be cached.
    fn output(&self, module: &Module, fork: Fork) -> Result<Box<Output>> {
        let mut files = BTreeMap::from([(module.name.clone(), module.source.clone())]);
        loop {
            let texts: BTreeMap<_, _> = files.iter().map(|(name, it)| (name, &*it.text)).collect();
            let question = json!({ "entry": module.name, "files": texts, "fork": fork.name() });
            let Answer { wanted, outcome } = self.ask(&question.to_string())?;
            let known = files.len();
            for name in wanted {
                let place = module.manifest.sibling(&name);
                if !files.contains_key(&name) && place.exists() {
                    files.insert(name, place.read()?);
                }
            }
            match outcome {
                _ if files.len() > known => {}
                Outcome::Compiled(output) => return Ok(output),
                Outcome::Rejected(why) => return Err(rejection(&why, &files)),
            }
        }
    }

    fn ask(&self, question: &str) -> Result<Answer> {
        let identity = format!("vyper {VYPER_VERSION}\n{WORKER}");
        let cached = self.cache.get(&identity, question);
        if let Some(mut answer) = cached.and_then(|it| serde_json::from_str::<Answer>(&it).ok()) {
            if let Outcome::Compiled(output) = &mut answer.outcome {
                output.seconds = None;
            }
            return Ok(answer);
        }
        let folder = self.folder.get_or_init(|| pypi::install_vyper(&self.cache));
        let crashed = |cause: String| Error::unusable(format!("Vyper crashed: {cause}"));
        let said = filter(&mut pypi::python(WORKER, &folder.clone()?), question)
            .map_err(|cause| crashed(cause.to_string()))?;
        let answer = serde_json::from_str(&said).map_err(|cause| crashed(cause.to_string()))?;
        self.cache.put(&identity, question, &said);
        Ok(answer)
    }
}

impl Output {
    fn for_fork(self, fork: Fork) -> Result<Compiled> {
        let Settings {
            evm_version,
            optimize,
            experimental_codegen,
        } = self.settings_dict;
        let target: Fork = evm_version.parse().map_err(Error::unusable)?;
        if target > fork {
            return Ok(Compiled::Needs(target));
        }
        let pipeline = match experimental_codegen {
            true => "Venom",
            false => "legacy pipeline",
        };
        let decode = |code: &str| hex::decode(code).map_err(Error::unusable);
        Ok(Compiled::Code(Box::new(Artifact {
            abi: self.abi,
            creation: decode(&self.bytecode)?.into(),
            deployed_bytes: Some(decode(&self.bytecode_runtime)?.len()),
            compiler: Some(format!(
                "Vyper {VYPER_VERSION} ({pipeline}, optimize {optimize}, for {target}, no metadata)"
            )),
            compile_time: self.seconds.map(Duration::from_secs_f64),
            ..Artifact::default()
        })))
    }
}

/// Vyper's own text, with the paths that the user knows.
fn rejection(why: &str, files: &BTreeMap<String, Source>) -> Error {
    let why = (files.iter()).fold(abridged(why.trim_end()), |why, (name, file)| {
        why.replace(
            &format!("contract \"{name}:"),
            &format!("file \"{}:", file.place),
        )
    });
    Error::unusable(format!("Vyper {VYPER_VERSION} rejects it\n{why}"))
}
