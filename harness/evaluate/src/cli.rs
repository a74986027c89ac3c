//! The command line.

use std::fmt;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::builder::PossibleValue;
use clap::{ArgGroup, Parser, ValueEnum};
use prisma_casestudies::SUITES;
use prisma_report::gate::{Ceiling, Limits, Scope, Tolerance};
use prisma_report::{Presentation, Prices, Rollup};

use crate::fuzz::Campaign;
use crate::profile::Overrides;
use crate::study::amount::{self, Measure};
use crate::{Profile, Result};

const EXAMPLES: &str = "\
Examples:
  evaluate                               measure the built-in studies, and write reports/
  evaluate --profile all                 the same under every profile
  evaluate --only escrow,token           two of them, into reports/partial
  evaluate --suite standard              the token and vault standards, into reports/standard
  evaluate --suite compute               code that computes, into reports/compute
  evaluate --suite series                gas over a parameter, into reports/series
  evaluate --variants all                also the twins in Vyper, which needs Python
  evaluate --fuzz 1000                   also compare the variants on generated transactions
  evaluate --new my-study                write a study to start from
  evaluate --study my-study              measure it
  evaluate --study my-study --fork berlin --optimizer-runs 200,1000000
  evaluate --ablation                    what each of Prisma's optimisations buys
  evaluate --update                      accept the current figures
  evaluate --check --tolerance 0.5%      fail if gas has risen since

Exit status: 0 success; 1 the gate, a comparison or an expectation failed; 2 unusable arguments,
input or environment.

solc and Prettier are installed from npm on first use, into PRISMA_CACHE_DIR or else the user's
cache folder. That needs Node.js 20 or later. Vyper comes from PyPI, and needs Python 3.10 or later.";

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
    /// The built-in studies to measure
    #[arg(long, value_name = "NAME", default_value_t, conflicts_with = "study")]
    pub suite: Suite,
    /// Measure only these studies, and report them in this order
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub only: Vec<String>,
    /// A study.toml or its folder, in place of the built-in studies; may be repeated
    #[arg(long, value_name = "PATH")]
    pub study: Vec<PathBuf>,
    /// Measure only these variants beside `handwritten`; or all, the optional ones too
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub variants: Vec<String>,
    /// Also compare all variants on N generated transactions for each study
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    fuzz: Option<u64>,
    /// Which transactions --fuzz generates [default: 0]
    #[arg(long, value_name = "N", requires = "fuzz")]
    seed: Option<u64>,
    /// Where reports go [default: the suite's folder, or reports/partial for a changed run]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A native solc, in place of the npm package
    #[arg(long, value_name = "PATH")]
    pub solc: Option<PathBuf>,
    /// Write a small working study into DIR, and stop
    #[arg(long, value_name = "DIR", exclusive = true)]
    pub new: Option<PathBuf>,

    /// Also report the cost in Ether at this price, such as "20 gwei"
    #[arg(long, value_name = "AMOUNT", value_parser = gas_price, help_heading = "Reports")]
    gas_price: Option<f64>,
    /// Also report the cost in money, at this price of one Ether in any currency
    #[arg(long, value_name = "N", value_parser = ether_price, requires = "gas_price", help_heading = "Reports")]
    ether_price: Option<f64>,
    /// Adds the data fee of an OP stack rollup to the cost, at this base fee on Ethereum
    #[arg(long, value_name = "AMOUNT", value_parser = gas_price, requires_all = ["gas_price", "l1_blob_base_fee"], help_heading = "Reports")]
    l1_base_fee: Option<f64>,
    /// The blob base fee on Ethereum, for the data fee
    #[arg(long, value_name = "AMOUNT", value_parser = gas_price, requires = "l1_base_fee", help_heading = "Reports")]
    l1_blob_base_fee: Option<f64>,
    /// The rollup's factor for the base fee, in millionths
    #[arg(
        long,
        value_name = "N",
        default_value_t = 5227,
        requires = "l1_base_fee",
        help_heading = "Reports"
    )]
    base_fee_scalar: u32,
    /// The rollup's factor for the blob base fee, in millionths
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1_014_213,
        requires = "l1_base_fee",
        help_heading = "Reports"
    )]
    blob_base_fee_scalar: u32,
    /// The width of the wide figures, in pt [default: 500]
    #[arg(long, value_name = "PT", value_parser = figure_width, help_heading = "Reports")]
    figure_width: Option<f64>,
    /// Also leave out each of Prisma's optimisations in turn, and report what it buys
    #[arg(long, help_heading = "Reports")]
    pub ablation: bool,
    /// Also report each compiler's time and code size. Nothing then comes from the cache
    #[arg(long, conflicts_with_all = ["check_reports", "ablation"], help_heading = "Reports")]
    pub compile_times: bool,

    #[command(flatten)]
    pub overrides: Overrides,

    /// Compare with the snapshot. Writes reports only with --out, and never the snapshot
    #[arg(long, help_heading = "The gate")]
    pub check: bool,
    /// Accept the current figures: write the snapshot and the reports
    #[arg(long, help_heading = "The gate")]
    pub update: bool,
    /// With --check also an earlier results.json, or a pipe
    /// [default: gas-snapshot.toml in the suite's folder of reports]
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
    /// Also write the verdict as JUnit XML, with a test case for each entry
    #[arg(
        long,
        value_name = "FILE",
        requires = "check",
        conflicts_with = "update",
        help_heading = "The gate"
    )]
    pub junit: Option<PathBuf>,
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

/// An index into [`SUITES`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Suite(usize);

impl Suite {
    /// Each study's name and folder.
    pub fn studies(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let folders = SUITES[self.0].folders.iter();
        folders.map(|folder| (folder.rsplit('/').next().unwrap_or(folder), *folder))
    }

    pub fn has(self, study: &str) -> bool {
        self.studies().any(|(name, _)| name == study)
    }

    fn reports(self) -> PathBuf {
        match self == Self::default() {
            true => "reports".into(),
            false => format!("reports/{self}").into(),
        }
    }

    fn runs_under(self, profile: &Profile) -> bool {
        !SUITES[self.0].leaves_out.contains(&profile.name.as_str())
    }
}

impl ValueEnum for Suite {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Suite>> = LazyLock::new(|| (0..SUITES.len()).map(Suite).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(SUITES[self.0].name).help(SUITES[self.0].about))
    }
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SUITES[self.0].name)
    }
}

impl Options {
    pub fn profiles(&self) -> Result<Vec<Profile>> {
        let mut profiles = Vec::new();
        for name in &self.profile {
            let named = if name == "all" {
                (Profile::all().into_iter())
                    .filter(|profile| self.suite.runs_under(profile))
                    .collect()
            } else {
                vec![Profile::named(name)?]
            };
            for profile in named
                .into_iter()
                .flat_map(|profile| profile.with(&self.overrides))
            {
                if !profiles.contains(&profile) {
                    profiles.push(profile);
                }
            }
        }
        Ok(profiles)
    }

    /// Whether a profile was asked for by its name, and not only by `all`.
    pub fn names(&self, profile: &Profile) -> bool {
        let base = profile.name.split('+').next();
        self.profile.iter().any(|name| Some(name.as_str()) == base)
    }

    pub fn fuzzing(&self) -> Option<Campaign> {
        Some(Campaign {
            transactions: self.fuzz?,
            seed: self.seed.unwrap_or(0),
        })
    }

    /// The reports' folder, if this run writes or checks reports.
    pub fn out(&self) -> Option<PathBuf> {
        let is_whole = self.only.is_empty()
            && self.study.is_empty()
            && self.variants.is_empty()
            && !self.ablation
            && self.presentation() == Presentation::default()
            && self.overrides == Overrides::default();
        let default = match is_whole {
            true => self.suite.reports(),
            false => "reports/partial".into(),
        };
        self.out
            .clone()
            .or_else(|| (!self.check || self.check_reports).then_some(default))
    }

    pub fn presentation(&self) -> Presentation {
        Presentation {
            figure_width: self.figure_width,
            prices: self.gas_price.map(|wei_per_gas| Prices {
                wei_per_gas,
                ether: self.ether_price,
                rollup: self.rollup(),
            }),
        }
    }

    fn rollup(&self) -> Option<Rollup> {
        Some(Rollup {
            base_fee: self.l1_base_fee?,
            blob_base_fee: self.l1_blob_base_fee?,
            base_fee_scalar: self.base_fee_scalar,
            blob_base_fee_scalar: self.blob_base_fee_scalar,
        })
    }

    pub fn snapshot(&self) -> PathBuf {
        self.snapshot
            .clone()
            .unwrap_or_else(|| self.suite.reports().join("gas-snapshot.toml"))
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

fn gas_price(text: &str) -> Result<f64, String> {
    let wei = amount::parse(text, Measure::Ether)?;
    (wei > 0.into())
        .then(|| wei.magnitude().into())
        .ok_or("write a price above zero, such as \"20 gwei\"".into())
}

fn ether_price(text: &str) -> Result<f64, &'static str> {
    (text.parse().ok())
        .filter(|price| (1e-9..=1e18).contains(price))
        .ok_or("write a number above zero, such as 2000 or 1850.50")
}

fn figure_width(text: &str) -> Result<f64, &'static str> {
    (text.strip_suffix("pt").unwrap_or(text).trim().parse().ok())
        .filter(|width| (200.0..=2000.0).contains(width))
        .ok_or("write a width from 200 to 2000 pt")
}
