//! The default profile of a `foundry.toml`, with what it inherits.

use serde::Deserialize;
use toml::{Spanned, Value};

use super::project::Remapping;
use crate::files::Source;
use crate::{Error, Result};

/// The keys that decide what is compiled, and how. forge takes them in any case style.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Config {
    extends: Option<Extends>,
    pub src: Option<String>,
    pub test: Option<String>,
    pub script: Option<String>,
    pub libs: Option<Vec<String>>,
    #[serde(rename = "remappings")]
    lines: Option<Vec<Spanned<String>>>,
    #[serde(skip)]
    pub remappings: Option<Vec<Remapping>>,
    #[serde(alias = "auto-detect-remappings", alias = "autoDetectRemappings")]
    pub auto_detect_remappings: Option<bool>,

    pub optimizer: Option<bool>,
    #[serde(alias = "optimizer-runs", alias = "optimizerRuns")]
    pub optimizer_runs: Option<u64>,
    #[serde(alias = "via-ir", alias = "viaIR", alias = "viaIr")]
    pub via_ir: Option<bool>,
    pub solc: Option<String>,
    #[serde(alias = "solc-version", alias = "solcVersion")]
    pub solc_version: Option<String>,
    #[serde(alias = "evm-version", alias = "evmVersion")]
    pub evm_version: Option<String>,
    #[serde(alias = "optimizer-details", alias = "optimizerDetails")]
    pub optimizer_details: Option<Value>,
    #[serde(alias = "compilation-restrictions", alias = "compilationRestrictions")]
    pub compilation_restrictions: Option<Value>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a path, or a table with `path` and `strategy`")]
enum Extends {
    Path(String),
    Table {
        path: String,
        strategy: Option<String>,
    },
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct File {
    profile: Profiles,
    /// `[default]` is the older name of `[profile.default]`.
    default: Option<Config>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Profiles {
    default: Option<Config>,
}

impl Config {
    pub fn read(file: &Source) -> Result<Self> {
        let own = Self::parse(file)?;
        let (path, strategy) = match &own.extends {
            None => return Ok(own),
            Some(Extends::Path(path)) => (path, None),
            Some(Extends::Table { path, strategy }) => (path, strategy.as_deref()),
        };
        let base = file.place.sibling(path).read();
        let base = Self::parse(&base.map_err(|error| error.at(&file.place))?)?;
        let appends = strategy != Some("replace-arrays");
        Ok(own.over(base, appends))
    }

    fn parse(file: &Source) -> Result<Self> {
        let parsed = toml::from_str::<File>(&file.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            Error::unusable(error.message()).at(file.position(offset))
        })?;
        let mut config = (parsed.profile.default.or(parsed.default)).unwrap_or_default();
        let parse = |line: &Spanned<String>| {
            Remapping::parse(line.get_ref(), file.position(line.span().start))
        };
        config.remappings = (config.lines.take())
            .map(|lines| lines.iter().map(parse).collect())
            .transpose()?;
        Ok(config)
    }

    fn over(self, base: Self, appends: bool) -> Self {
        Self {
            src: self.src.or(base.src),
            test: self.test.or(base.test),
            script: self.script.or(base.script),
            libs: merged(base.libs, self.libs, appends),
            remappings: merged(base.remappings, self.remappings, appends),
            auto_detect_remappings: self.auto_detect_remappings.or(base.auto_detect_remappings),
            optimizer: self.optimizer.or(base.optimizer),
            optimizer_runs: self.optimizer_runs.or(base.optimizer_runs),
            via_ir: self.via_ir.or(base.via_ir),
            solc: self.solc.or(base.solc),
            solc_version: self.solc_version.or(base.solc_version),
            evm_version: self.evm_version.or(base.evm_version),
            optimizer_details: self.optimizer_details.or(base.optimizer_details),
            compilation_restrictions: (self.compilation_restrictions)
                .or(base.compilation_restrictions),
            ..self
        }
    }
}

fn merged<T>(base: Option<Vec<T>>, own: Option<Vec<T>>, appends: bool) -> Option<Vec<T>> {
    match (base, own) {
        (Some(base), Some(own)) if appends => Some(base.into_iter().chain(own).collect()),
        (base, own) => own.or(base),
    }
}
