//! One contract with its files, as solc gets them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::outline::{self, Pragma};
use super::release::Release;
use super::settings::{Chosen, Settings};
use crate::files::Source;
use crate::{Error, Result};

/// A contract to compile, with everything that its file imports.
#[derive(Clone, Debug)]
pub struct Unit {
    /// By the name that solc knows them under.
    pub(super) files: BTreeMap<String, File>,
    pub(super) entry: String,
    pub(crate) contract: String,
    /// Those of the project that it belongs to.
    pub(super) settings: Option<Settings>,
    pub(super) chosen: Chosen,
    /// What Prisma has taken to write it.
    pub(crate) generated_in: Duration,
    pragmas: Vec<Pragma>,
}

#[derive(Clone, Debug)]
pub(super) struct File {
    pub source: Source,
    /// With each import's path replaced by the name of its file.
    pub text: Arc<str>,
    /// Whether it is the study's own work, and not from a package or a library.
    pub is_own: bool,
}

impl Unit {
    /// The last contract of a file that imports nothing.
    pub fn single(name: &str, text: &str) -> Result<Self> {
        Self::alone(name, Source::generated(name, text))
    }

    pub(crate) fn alone(name: &str, source: Source) -> Result<Self> {
        let contract = outline::contract(&source, None)?;
        let file = File {
            text: source.text.clone(),
            source,
            is_own: true,
        };
        Ok(Self::new([(name.into(), file)].into(), name, &contract))
    }

    pub(super) fn new(files: BTreeMap<String, File>, entry: &str, contract: &str) -> Self {
        let pragmas = (files.values()).flat_map(|file| outline::pragmas(&file.source));
        Self {
            pragmas: pragmas.collect(),
            files,
            entry: entry.into(),
            contract: contract.into(),
            settings: None,
            chosen: Chosen::default(),
            generated_in: Duration::ZERO,
        }
    }

    pub(crate) fn entry(&self) -> &Source {
        &self.files[&self.entry].source
    }

    /// Its file, and all that this imports.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.files.values().map(|file| &file.source)
    }

    pub(crate) fn own_sources(&self) -> impl Iterator<Item = &Source> {
        let own = self.files.values().filter(|file| file.is_own);
        own.map(|file| &file.source)
    }

    pub(super) fn allows(&self, release: Release) -> bool {
        self.objection_to(release).is_none()
    }

    pub(super) fn newest_release(&self) -> Result<Release> {
        if let Some(release) = Release::all().find(|release| self.allows(*release)) {
            return Ok(release);
        }
        // Those that each rule out some release together rule out all.
        let mut objections: Vec<String> = (Release::all())
            .filter_map(|release| Some(format!("\n  {}", self.objection_to(release)?)))
            .collect();
        objections.sort();
        objections.dedup();
        let message = "no release of solc on npm is allowed by";
        Err(Error::unusable(format!("{message}{}", objections.concat())).at(&self.entry().place))
    }

    fn objection_to(&self, release: Release) -> Option<&Pragma> {
        (self.pragmas.iter()).find(|pragma| !release.is_allowed_by(&pragma.tokens))
    }
}
