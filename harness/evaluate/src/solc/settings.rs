//! A project's own compiler settings. All variants get the profile's, so reports must say so.

use super::project::{Project, Tool};
use crate::Profile;
use crate::profile::release_number;

/// What a study chooses for one contract, in place of the profile's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chosen {
    pub optimizer_runs: Option<u32>,
    pub via_ir: Option<bool>,
    pub solc_version: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Settings {
    /// They are in a program, which is not run.
    Hardhat,
    Foundry {
        /// Zero without the optimizer.
        optimizer_runs: u64,
        via_ir: bool,
        solc: Option<String>,
        fork: Option<String>,
        /// Keys for which `evaluate` has no option.
        others: Vec<&'static str>,
    },
}

impl Settings {
    pub fn of(project: &Project) -> Option<Self> {
        let config = &project.config;
        // forge optimises only if asked to, which a number of runs also does.
        let optimizes = (config.optimizer).unwrap_or(config.optimizer_runs.is_some());
        let others = [
            ("optimizer_details", &config.optimizer_details),
            ("compilation_restrictions", &config.compilation_restrictions),
        ];
        match project.tool? {
            Tool::Either => None,
            Tool::Hardhat => Some(Self::Hardhat),
            Tool::Foundry => Some(Self::Foundry {
                optimizer_runs: config.optimizer_runs.unwrap_or(200) * u64::from(optimizes),
                via_ir: config.via_ir.unwrap_or(false),
                solc: (config.solc.clone().or(config.solc_version.clone()))
                    .filter(|version| release_number(version).is_some()),
                fork: config.evm_version.as_ref().map(|name| name.to_lowercase()),
                others: (others.into_iter())
                    .filter_map(|(key, value)| value.as_ref().map(|_| key))
                    .collect(),
            }),
        }
    }

    /// In words, with the options that would select them. Nothing if they are the profile's.
    pub fn other_than(&self, profile: &Profile) -> Option<String> {
        let Self::Foundry {
            optimizer_runs,
            via_ir,
            solc,
            fork,
            others,
        } = self
        else {
            return Some("those of its hardhat.config, which is not read".into());
        };
        let compared = [
            (
                "optimizer-runs",
                Some(optimizer_runs.to_string()),
                profile.optimizer_runs.to_string(),
            ),
            (
                "via-ir",
                Some(via_ir.to_string()),
                profile.via_ir.to_string(),
            ),
            ("solc-version", solc.clone(), profile.solc_package.clone()),
            ("fork", fork.clone(), profile.fork.name().into()),
        ];
        let options: Vec<_> = (compared.into_iter())
            .filter_map(|(option, own, used)| {
                let own = own.filter(|own| *own != used)?;
                Some(format!("--{option} {own}"))
            })
            .collect();
        let mut parts = Vec::from_iter((!options.is_empty()).then(|| options.join(" ")));
        parts.extend(others.iter().map(|key| format!("its {key}")));
        (!parts.is_empty()).then(|| format!("those of its foundry.toml ({})", parts.join("; ")))
    }
}
