//! The conditions of a run: the fork, the version of solc and its settings.

use prisma_compiler::{Fork, Pass, PassError, Passes};
use serde_json::{Value, json};

use crate::error::nearest;
use crate::{Error, Result};

/// More would make too long a name for a folder.
const MAX_PASSES_NAMED: usize = 6;

/// A fork, a solc and its settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    /// Also the name of the reports' folder.
    pub name: String,
    /// What is compiled for, and run on.
    pub fork: Fork,
    /// The version of the npm package `solc`.
    pub solc_package: String,
    /// Whether solc compiles through its IR.
    pub via_ir: bool,
    /// Zero turns the optimizer off.
    pub optimizer_runs: u32,
}

/// What a user changes about a profile.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Changing a profile (the reports get a folder of their own)")]
pub struct Overrides {
    /// The fork to compile for and to run on, from istanbul to amsterdam
    #[arg(long, value_name = "NAME")]
    fork: Option<Fork>,
    /// The version of the npm package `solc`
    #[arg(long, value_name = "X.Y.Z", value_parser = solc_version, conflicts_with = "solc")]
    solc_version: Option<String>,
    /// Whether solc compiles through its IR
    #[arg(long, value_name = "BOOL")]
    via_ir: Option<bool>,
    /// solc's optimizer runs; 0 turns the optimizer off. Several give a profile each
    #[arg(long, value_name = "N,M", value_delimiter = ',')]
    optimizer_runs: Vec<u32>,
    /// Leave out these optimisations of Prisma's compiler, such as pack,inline
    #[arg(long, value_name = "PASSES", value_delimiter = ',', value_parser = optional_pass)]
    without: Vec<Pass>,
}

impl Overrides {
    /// Each once, in the compiler's order.
    pub fn left_out(&self) -> Vec<Pass> {
        (Pass::optional().filter(|it| self.without.contains(it))).collect()
    }
}

impl Profile {
    /// The built-in profiles. The first is the default.
    pub fn all() -> [Self; 4] {
        [
            ("current", Fork::Osaka, "0.8.39", true, 200),
            ("legacy", Fork::Osaka, "0.8.39", false, 200),
            ("paper", Fork::Istanbul, "0.8.1", false, 20),
            ("amsterdam", Fork::Amsterdam, "0.8.39", true, 200),
        ]
        .map(|(name, fork, solc, via_ir, optimizer_runs)| Self {
            name: name.into(),
            fork,
            solc_package: solc.into(),
            via_ir,
            optimizer_runs,
        })
    }

    /// The built-in profile of that name.
    pub fn named(name: &str) -> Result<Self> {
        Self::all()
            .into_iter()
            .find(|profile| profile.name == name)
            .ok_or_else(|| {
                let names = Self::all().map(|profile| profile.name);
                let hint = nearest(name, names.iter().map(String::as_str).chain(["all"]));
                Error::unusable(format!("unknown profile `{name}`; {hint}"))
            })
    }

    /// Each change shows in the name, so that it never passes for the profile it began as.
    pub(crate) fn with(mut self, overrides: &Overrides) -> Vec<Self> {
        if let Some(fork) = overrides.fork.filter(|fork| *fork != self.fork) {
            self.fork = fork;
            self.name += &format!("+{fork}");
        }
        if let Some(version) = overrides
            .solc_version
            .clone()
            .filter(|v| *v != self.solc_package)
        {
            self.name += &format!("+solc-{version}");
            self.solc_package = version;
        }
        if let Some(via_ir) = overrides.via_ir.filter(|via_ir| *via_ir != self.via_ir) {
            self.via_ir = via_ir;
            self.name += if via_ir { "+via-ir" } else { "+no-ir" };
        }
        let left_out = Vec::from_iter(overrides.left_out().into_iter().map(Pass::name));
        self.name += &match (left_out.len(), left_out.join(".")) {
            (0, _) => String::new(),
            (..=MAX_PASSES_NAMED, names) => format!("+without-{names}"),
            (count, names) => format!("+without-{count}-{:08x}", crc32fast::hash(names.as_bytes())),
        };
        if overrides.optimizer_runs.is_empty() {
            return vec![self];
        }
        let with_runs = |&runs: &u32| {
            let mut profile = self.clone();
            if runs != profile.optimizer_runs {
                profile.optimizer_runs = runs;
                profile.name += &format!("+runs-{runs}");
            }
            profile
        };
        overrides.optimizer_runs.iter().map(with_runs).collect()
    }

    pub(crate) fn solc_settings(&self) -> Value {
        let mut settings = json!({
            "evmVersion": self.fork.name(),
            "optimizer": { "enabled": self.optimizer_runs > 0, "runs": self.optimizer_runs },
            "metadata": { "bytecodeHash": "none" },
        });
        if self.can_omit_cbor() {
            settings["metadata"]["appendCBOR"] = false.into();
        }
        if self.fork >= Fork::Amsterdam {
            // solc takes a fork that the main chain has not reached only with this.
            settings["experimental"] = true.into();
        }
        if self.via_ir {
            settings["viaIR"] = true.into();
        }
        settings
    }

    pub(crate) fn settings_in_words(&self) -> String {
        let pipeline = if self.via_ir {
            "via IR"
        } else {
            "legacy pipeline"
        };
        let optimizer = match self.optimizer_runs {
            0 => "no optimizer".into(),
            runs => format!("optimizer {runs} runs"),
        };
        let omitted = if self.can_omit_cbor() {
            "CBOR metadata"
        } else {
            "metadata hash"
        };
        format!("{pipeline}, {optimizer}, no {omitted}")
    }

    fn can_omit_cbor(&self) -> bool {
        release_number(&self.solc_package) >= Some([0, 8, 18])
    }
}

fn optional_pass(name: &str) -> Result<Pass, PassError> {
    Passes::without([name]).and_then(|_| name.parse())
}

fn solc_version(text: &str) -> Result<String, &'static str> {
    release_number(text)
        .map(|_| text.into())
        .ok_or("write an exact version, such as 0.8.30")
}

/// The three numbers of an exact version.
pub(crate) fn release_number(text: &str) -> Option<[u32; 3]> {
    let number = |part: &str| part.parse().ok().filter(|_| !part.starts_with('+'));
    text.split('.')
        .map(number)
        .collect::<Option<Vec<u32>>>()?
        .try_into()
        .ok()
}
