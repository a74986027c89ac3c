//! A study: its files and its scenarios, read from a `study.toml`.

pub(crate) mod amount;
mod contracts;
mod manifest;
mod node;
pub(crate) mod ranges;
mod scenarios;
mod series;
pub(crate) mod starter;
mod steps;
mod values;

use std::collections::BTreeMap;
use std::path::Path;

use alloy_json_abi::Function;
use prisma_report::gate::Limits;
use prisma_report::{Game, Point, Published, Series};
use prisma_scenario::{Scenario, Value};

use self::series::Binding;
use crate::files::{Place, Source};
use crate::solc::{Artifact, Chosen, Packages};
use crate::{Error, Result, vyper};

/// The most steps that a study's scenarios may have together.
pub const MAX_STEPS: usize = 100_000;

const MANIFEST: &str = "study.toml";

/// What a `study.toml` describes.
#[derive(Clone, Debug)]
pub struct Study {
    /// As reports have it.
    pub name: String,
    pub(crate) category: Option<String>,
    pub(crate) baseline_author: Option<String>,
    pub(crate) latex_name: Option<String>,
    pub(crate) published: Option<Published>,
    /// The verdict of `prismac prove` on each property.
    pub proofs: Vec<(String, String)>,
    pub(crate) game: Option<Game>,
    pub(crate) limits: Limits,
    /// The `study.toml` itself.
    pub manifest: Source,
    /// The Prisma program.
    pub prisma: Option<Source>,
    /// The baseline. A study has it, or Prisma, or both.
    pub(crate) solidity: Option<Implementation>,
    /// The baseline's client. It is read when it is counted.
    pub(crate) javascript: Option<Place>,
    /// In the order of their deployment.
    pub(crate) helpers: Vec<Helper>,
    pub(crate) references: Vec<Reference>,
    /// What gives the contracts that steps create their ABI, by the path that the steps have.
    pub(crate) children: BTreeMap<String, Implementation>,
    /// The functions that steps name by a whole signature.
    pub(crate) signatures: BTreeMap<String, Function>,
    /// If not, only whether a step reverts is compared.
    pub(crate) compares_revert_data: bool,
    pub(crate) ranges: Vec<ranges::Range>,
    pub(crate) packages: Packages,
    /// With each `repeat` and the series unrolled.
    pub scenarios: Vec<Scenario>,
    /// One for each scenario. Those built in Rust come last, and have none without a series.
    origins: Vec<scenarios::Origin>,
}

/// A further variant.
#[derive(Clone, Debug)]
pub struct Reference {
    pub name: String,
    pub code: Implementation,
    /// It is measured only where a run asks for it.
    pub is_optional: bool,
}

/// A contract that is deployed before the scenario begins. It has at least one source.
#[derive(Clone, Debug)]
pub struct Helper {
    pub name: String,
    pub prisma: Option<Source>,
    pub solidity: Option<Implementation>,
    /// What variants in Vyper get in place of the others.
    pub vyper: Option<Implementation>,
    /// Those of its constructor.
    pub args: Vec<Value>,
}

/// A contract, in one of the forms that a study may give it in.
#[derive(Clone, Debug)]
pub enum Implementation {
    Solidity(Solidity),
    Prisma(Source),
    Vyper(vyper::Module),
    Artifact(Source, Box<Artifact>),
}

impl Implementation {
    pub fn source(&self) -> &Source {
        match self {
            Self::Solidity(Solidity { source, .. })
            | Self::Prisma(source)
            | Self::Vyper(vyper::Module { source, .. })
            | Self::Artifact(source, _) => source,
        }
    }

    pub fn as_solidity(&self) -> Option<&Solidity> {
        match self {
            Self::Solidity(solidity) => Some(solidity),
            Self::Prisma(_) | Self::Vyper(_) | Self::Artifact(..) => None,
        }
    }
}

/// A contract or library, and its file.
#[derive(Clone, Debug)]
pub struct Solidity {
    pub source: Source,
    pub contract: String,
    pub(crate) settings: Chosen,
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

    /// Reads a study of one of the [`prisma_casestudies::SUITES`].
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
        let offset = (self.origins.get(scenario)).and_then(|origin| origin.offsets.get(step));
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

    /// The value of the series that a scenario runs with.
    pub(crate) fn binding(&self, scenario: usize) -> Option<&Binding> {
        self.origins.get(scenario)?.binding.as_ref()
    }

    /// The scenarios at each value of the series, if there is one.
    pub(crate) fn series(&self) -> Option<Series> {
        let mut points: BTreeMap<_, Vec<String>> = BTreeMap::new();
        for (index, scenario) in self.scenarios.iter().enumerate() {
            if let Some(Binding { value, .. }) = self.binding(index) {
                points.entry(value).or_default().push(scenario.name.clone());
            }
        }
        let points = points.into_iter().map(|(value, scenarios)| Point {
            value: value.to_string(),
            scenarios,
        });
        Some(Series {
            parameter: self.binding(0)?.name.clone(),
            points: points.collect(),
        })
    }

    /// Whether a file is one of the helpers, which count towards no study's size.
    pub(crate) fn is_helper(&self, file: &Source) -> bool {
        (self.helpers.iter())
            .flat_map(|helper| {
                helper
                    .prisma
                    .iter()
                    .chain(helper.solidity.iter().map(Implementation::source))
            })
            .any(|helper| helper.place.identity() == file.place.identity())
    }
}
