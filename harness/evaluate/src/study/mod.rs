//! A study: its files and its scenarios, read from a `study.toml`.

pub(crate) mod amount;
mod manifest;
mod node;
pub(crate) mod ranges;
pub(crate) mod starter;
mod steps;

use std::path::Path;

use prisma_report::Published;
use prisma_report::gate::Limits;
use prisma_scenario::Scenario;

pub use crate::files::{Place, Source};
use crate::solc::Packages;
use crate::{Error, Result};

/// The most steps that a study's scenarios may have together.
pub const MOST_STEPS: usize = 100_000;

const MANIFEST: &str = "study.toml";

#[derive(Clone, Debug)]
pub struct Study {
    pub name: String,
    pub category: Option<String>,
    pub baseline_author: Option<String>,
    pub latex_name: Option<String>,
    pub published: Option<Published>,
    /// The verdict of `prismac prove` on each property.
    pub proofs: Vec<(String, String)>,
    pub limits: Limits,
    pub manifest: Source,
    pub prisma: Source,
    /// The baseline.
    pub solidity: Option<Solidity>,
    /// The baseline's client. It is read when it is counted.
    pub javascript: Option<Place>,
    /// In the order of their deployment.
    pub helpers: Vec<Helper>,
    /// Further Solidity variants, by name.
    pub references: Vec<(String, Solidity)>,
    /// If not, only whether a step reverts is compared.
    pub compares_revert_data: bool,
    pub(crate) ranges: Vec<ranges::Range>,
    pub packages: Packages,
    pub scenarios: Vec<Scenario>,
    /// Where each step stands in the manifest. Scenarios built in Rust come last, and have none.
    step_offsets: Vec<Vec<usize>>,
}

/// A contract that is deployed before the scenario begins. It has at least one source.
#[derive(Clone, Debug)]
pub struct Helper {
    pub name: String,
    pub prisma: Option<Source>,
    pub solidity: Option<Solidity>,
}

/// A contract or library, and its file.
#[derive(Clone, Debug)]
pub struct Solidity {
    pub source: Source,
    pub contract: String,
}

impl Study {
    /// Reads a `study.toml`, or the one in a folder.
    pub fn open(path: &Path) -> Result<Self> {
        let path = if path.is_dir() {
            path.join(MANIFEST)
        } else {
            path.into()
        };
        Self::parse(Place::Disk(path).read()?)
    }

    /// Reads one of [`prisma_casestudies::STUDIES`] or [`prisma_casestudies::STANDARD`].
    pub fn built_in(folder: &str) -> Result<Self> {
        let place = Place::Embedded(Path::new("casestudies").join(folder).join(MANIFEST));
        Self::parse(place.read()?)
    }

    /// Reads a manifest and the files it names.
    pub fn parse(manifest: Source) -> Result<Self> {
        let study = manifest::read(manifest)?;
        if study.scenarios.is_empty() {
            let message = "there is nothing to measure: add a [[scenario]] with `name` and `steps`";
            return Err(Error::unusable(message).at(&study.manifest.place));
        }
        Ok(study)
    }

    /// The file, line, study, scenario and step, for the start of a message.
    pub(crate) fn locate(&self, scenario: usize, step: usize) -> String {
        let offset = self
            .step_offsets
            .get(scenario)
            .and_then(|offsets| offsets.get(step));
        let place = offset.map_or(self.manifest.place.to_string(), |at| {
            self.manifest.position(*at)
        });
        let scenario = &self.scenarios[scenario].name;
        format!(
            "{place}: study `{}`, scenario `{scenario}`, step {}",
            self.name,
            step + 1
        )
    }

    /// Whether a file is one of the helpers, which count towards no study's size.
    pub(crate) fn is_helper(&self, file: &Source) -> bool {
        (self.helpers.iter())
            .flat_map(|helper| {
                helper
                    .prisma
                    .iter()
                    .chain(helper.solidity.iter().map(|it| &it.source))
            })
            .any(|helper| helper.place.identity() == file.place.identity())
    }
}
