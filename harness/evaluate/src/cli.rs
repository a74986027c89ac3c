//! The command line.

use std::path::PathBuf;

use clap::{ArgGroup, Parser};
use prisma_report::gate::{Ceiling, Limits, Scope, Tolerance};

use crate::profile::Overrides;
use crate::{Profile, Result};

const EXAMPLES: &str = "\
Examples:
  evaluate                               measure the built-in studies, and write reports/
  evaluate --profile all                 the same under every profile
  evaluate --only escrow,token           two of them, into reports/partial
  evaluate --new my-study                write a study to start from
  evaluate --study my-study              measure it
  evaluate --study my-study --fork berlin --optimizer-runs 1000
  evaluate --update                      accept the current figures
  evaluate --check --tolerance 0.5%      fail if gas has risen since

Exit status: 0 success; 1 the gate, a comparison or an expectation failed; 2 unusable arguments,
input or environment.

solc and Prettier are installed from npm on first use, into PRISMA_CACHE_DIR or else the user's
cache folder. That needs Node.js 20 or later.";

/// Compiles Prisma programs, runs them and handwritten Solidity on revm, and compares their gas.
#[derive(Debug, Parser)]
#[command(name = "evaluate", version, after_help = EXAMPLES)]
#[command(group(ArgGroup::new("gate").args(["check", "update"])))]
pub struct Options {
    /// current, legacy or paper; several with commas; or all
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        default_value = "current"
    )]
    profile: Vec<String>,
    /// Measure only these studies
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub only: Vec<String>,
    /// A study.toml or its folder, in place of the built-in studies; may be repeated
    #[arg(long, value_name = "PATH")]
    pub study: Vec<PathBuf>,
    /// Measure only these variants beside `handwritten`
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        conflicts_with = "gate"
    )]
    pub variants: Vec<String>,
    /// Where reports go [default: reports, or reports/partial if the run is not the standard one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A native solc, in place of the npm package
    #[arg(long, value_name = "PATH")]
    pub solc: Option<PathBuf>,
    /// Write a small working study into DIR, and stop
    #[arg(long, value_name = "DIR", exclusive = true)]
    pub new: Option<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,

    /// Compare with the snapshot. Writes reports only with --out, and never the snapshot
    #[arg(long, help_heading = "The gate")]
    pub check: bool,
    /// Accept the current figures: write the snapshot and the reports
    #[arg(long, help_heading = "The gate")]
    pub update: bool,
    /// [default: reports/gas-snapshot.toml]
    #[arg(
        long,
        value_name = "FILE",
        requires = "gate",
        help_heading = "The gate"
    )]
    snapshot: Option<PathBuf>,
    /// How much dearer an entry may get, as in 50 (gas) or 0.5% [default: 0]
    #[arg(
        long,
        value_name = "AMOUNT",
        requires = "gate",
        help_heading = "The gate"
    )]
    tolerance: Option<Tolerance>,
    /// How much cheaper an entry may get [default: any amount]
    #[arg(
        long,
        value_name = "AMOUNT",
        requires = "gate",
        help_heading = "The gate"
    )]
    fall_tolerance: Option<Tolerance>,
    /// The highest mean deployment overhead of a study
    #[arg(
        long,
        value_name = "PERCENT",
        requires = "gate",
        help_heading = "The gate"
    )]
    #[arg(allow_hyphen_values = true)]
    deploy_ceiling: Option<Ceiling>,
    /// The highest mean call overhead of a study
    #[arg(
        long,
        value_name = "PERCENT",
        requires = "gate",
        help_heading = "The gate"
    )]
    #[arg(allow_hyphen_values = true)]
    call_ceiling: Option<Ceiling>,
    /// Also write what changed as Markdown, for a pull request
    #[arg(
        long,
        value_name = "FILE",
        requires = "gate",
        help_heading = "The gate"
    )]
    pub markdown: Option<PathBuf>,
    /// The studies given are all there are: any other in the snapshot counts as removed
    #[arg(
        long,
        requires = "gate",
        conflicts_with = "only",
        help_heading = "The gate"
    )]
    complete: bool,
    /// Write no reports, but fail if those under --out are not what this run would write
    #[arg(long, help_heading = "The gate")]
    pub check_reports: bool,
}

impl Options {
    pub fn profiles(&self) -> Result<Vec<Profile>> {
        let mut profiles = Vec::new();
        for name in &self.profile {
            let named = if name == "all" {
                Profile::all().into()
            } else {
                vec![Profile::named(name)?]
            };
            for profile in named
                .into_iter()
                .map(|profile| profile.with(&self.overrides))
            {
                if !profiles.contains(&profile) {
                    profiles.push(profile);
                }
            }
        }
        Ok(profiles)
    }

    /// The reports' folder, if this run writes or checks reports.
    pub fn out(&self) -> Option<PathBuf> {
        let standard = self.only.is_empty()
            && self.study.is_empty()
            && self.variants.is_empty()
            && self.overrides == Overrides::default();
        let default = if standard {
            "reports"
        } else {
            "reports/partial"
        };
        self.out
            .clone()
            .or_else(|| (!self.check || self.check_reports).then(|| default.into()))
    }

    pub fn snapshot(&self) -> PathBuf {
        self.snapshot
            .clone()
            .unwrap_or_else(|| "reports/gas-snapshot.toml".into())
    }

    pub fn scope(&self) -> Scope {
        let complete = self.complete || (self.only.is_empty() && self.study.is_empty());
        if complete {
            Scope::Complete
        } else {
            Scope::Partial
        }
    }

    pub fn limits(&self) -> Limits {
        Limits {
            tolerance: self.tolerance,
            fall_tolerance: self.fall_tolerance,
            deploy_ceiling: self.deploy_ceiling,
            call_ceiling: self.call_ceiling,
        }
    }
}
