//! What a run measured: the input of every report and of the gate.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Prices;
use crate::gate::Limits;

/// The function that posts the log of a channel. A variant that has it sends fewer steps.
pub const SETTLE: &str = "settle";

/// The baseline: the variant that overheads are relative to.
pub const HANDWRITTEN: &str = "handwritten";
/// Prisma through its Solidity back end and solc.
pub const PRISMA_SOLIDITY: &str = "prisma-solidity";
/// Prisma through its own bytecode back end.
pub const PRISMA_EVM: &str = "prisma-evm";

/// Everything that one run measured under one profile.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Results {
    pub profile: Profile,
    /// In the order in which reports show them. Names are unique.
    pub studies: Vec<Study>,
    /// The names of the studies that were asked for and could not be measured.
    pub failed: Vec<String>,
    #[serde(skip)]
    pub presentation: Presentation,
}

/// What a user has asked of the reports. It changes no measurement.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Presentation {
    /// That of the wide figures, in points.
    pub figure_width: Option<f64>,
    pub prices: Option<Prices>,
}

/// The conditions of a run. Nothing here may depend on the machine or the time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// Also the name of the reports' folder.
    pub name: String,
    pub fork: String,
    /// The version that solc itself states.
    pub solc_version: String,
    /// In words, such as "via IR, optimizer 200 runs, no CBOR metadata".
    pub solc_settings: String,
    pub prisma_version: String,
    /// The optimisations of Prisma's compiler that were left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub without: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Study {
    pub name: String,
    pub category: Option<String>,
    /// Who wrote the baseline, if the study says so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline_author: Option<String>,
    /// The study's part of its LaTeX macros' names. Derived from `name` if absent.
    pub latex_name: Option<String>,
    pub published: Option<Published>,
    pub code: Code,
    /// The state diagram. It has no states if the contract has no protocol.
    pub protocol: Protocol,
    /// In the order in which reports show them. Without [`HANDWRITTEN`] there are no overheads.
    pub variants: Vec<Variant>,
    /// The names of its other variants, which the run was told not to measure.
    #[serde(skip)]
    pub skipped: Vec<String>,
    /// Each property's name, and the verdict of `prismac prove` that the study records for it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub proofs: Vec<(String, String)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<Series>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub game: Option<Game>,
    #[serde(skip)]
    pub ablations: Vec<Ablation>,
    /// One for each variant, if compilers were timed.
    #[serde(skip)]
    pub compilations: Vec<Compilation>,
    #[serde(skip)]
    pub limits: Limits,
}

/// What a study plays twice in each scenario, to tell what one more game costs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Game {
    /// Studies that share it are ways of playing the same game.
    pub name: String,
    /// The function with which a game begins, or `deploy`.
    pub start: String,
}

/// A parameter, for each of whose values the scenarios ran once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    pub parameter: String,
    /// From the least value to the greatest.
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// An integer in decimal, as it may have 256 bits.
    pub value: String,
    pub scenarios: Vec<String>,
}

/// The paper's figures for a study. Gas is in thousands.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Published {
    pub solidity_deploy_kgas: f64,
    pub prisma_deploy_kgas: f64,
    pub deploy_overhead_pct: f64,
    pub solidity_call_kgas: Option<f64>,
    pub prisma_call_kgas: Option<f64>,
    pub call_overhead_pct: Option<f64>,
    pub call_overhead_min_pct: Option<f64>,
    pub call_overhead_max_pct: Option<f64>,
    pub prisma_loc: u64,
    pub solidity_loc: u64,
    pub javascript_loc: u64,
    pub cross_tier_calls: Option<u64>,
}

/// How much code each side needs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Code {
    pub prisma: Size,
    pub solidity: Size,
    /// Zero if the study has no client, and `None` if its client cannot be counted.
    pub javascript: Option<Size>,
    /// `None` if no client was counted.
    pub cross_tier_calls: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub lines: u64,
    pub tokens: u64,
}

/// One of Prisma's variants without one optimisation.
#[derive(Clone, Debug, PartialEq)]
pub struct Ablation {
    pub variant: String,
    pub pass: String,
    /// Absent if its code gets too large, or it runs out of gas.
    pub without: Option<Variant>,
}

/// What it took to compile a variant's contract.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Compilation {
    /// Absent if it was not compiled in this run.
    pub time: Option<Duration>,
    pub creation_bytes: usize,
    /// Whether Prisma's compiler was itself built without optimisation.
    pub is_debug_build: bool,
}

/// A protocol as a state machine. Deployment is the first state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Protocol {
    /// A label for each state. A state that no edge leaves is drawn as final.
    pub states: Vec<String>,
    pub edges: Vec<Edge>,
}

/// A step from one state to another, both as indices into [`Protocol::states`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
}

/// One implementation of a study, and what its workload cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variant {
    pub name: String,
    /// Other code for comparison: it stays out of the paper's plots and of the ceilings.
    pub reference: bool,
    /// The version of solc that compiled it, with its settings, if they are not the profile's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solc_version: Option<String>,
    /// The compiler and its settings, if that is neither solc nor Prisma.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub compiler: Option<String>,
    /// The compiler settings of its own project, in words, where they are not the profile's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unused_settings: Option<String>,
    /// Whether it came as an artifact, so that the profile's compiler had no say in it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub prebuilt: bool,
    /// The baseline's views that it lacks. With any, their deployments are not compared.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing_views: Vec<String>,
    /// Its functions that the baseline lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extra_functions: Vec<String>,
    /// Those that it is linked to. They count with the first deployment of each scenario.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub libraries: Vec<Library>,
    pub runtime_bytes: u64,
    /// The same steps with the same outcomes, in the same order, for every variant of a study.
    pub transactions: Vec<Transaction>,
    /// Those that successful transactions have spent gas on. Earlier releases did not record them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<Line>,
    /// Only Prisma's own bytecode knows its fields.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub storage: Vec<StorageUse>,
    /// Its own file first, then the others that have code.
    #[serde(skip)]
    pub files: Vec<SourceFile>,
}

/// A source line, or all that belongs to none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub file: String,
    /// From 1.
    pub line: Option<usize>,
    /// The gate finds it again by this, after the source was edited.
    pub text: String,
    /// By the [label](Kind::label) of the transaction's function, summed over the transactions.
    pub gas: BTreeMap<String, u64>,
}

/// What the successful transactions of one function did with one field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StorageUse {
    pub function: String,
    pub contract: String,
    /// Fields that share a slot are named together.
    pub field: String,
    pub loads: u64,
    pub stores: u64,
    pub gas: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// For each line that has code, whether any step has run it.
    pub ran: BTreeMap<usize, bool>,
}

/// A linked library, and what it costs to deploy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Library {
    pub name: String,
    pub gas: u64,
    pub breakdown: Breakdown,
    /// As a [transaction's](Transaction::rollup_size).
    #[serde(skip)]
    pub rollup_size: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transaction {
    pub scenario: String,
    /// The position in the scenario, counted from 1.
    pub step: usize,
    pub kind: Kind,
    /// `deploy` for a deployment.
    pub function: String,
    pub outcome: Outcome,
    /// What the receipt says. It equals [`Breakdown::total`].
    pub gas: u64,
    pub breakdown: Breakdown,
    /// For a deployment, its code and arguments. Earlier releases did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calldata_bytes: Option<u64>,
    /// What the OP stack takes its compressed size to be, in millionths of a byte.
    #[serde(skip)]
    pub rollup_size: u64,
}

/// Tells a deployment from a call of a function that happens to be named `deploy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Deploy,
    Call,
}

impl Kind {
    /// A name that tells the two apart.
    pub fn label(self, function: &str) -> &str {
        match (self, function) {
            (Self::Deploy, _) => "deploy",
            (Self::Call, "deploy") => "deploy()",
            (Self::Call, name) => name,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Ok,
    Revert,
}

/// Where a transaction's gas went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Breakdown {
    /// The base fee, calldata and init code, and any top-up to the calldata floor (EIP-7623).
    pub intrinsic: u64,
    /// Reading and writing storage, transient storage included.
    pub storage: u64,
    pub code_deposit: u64,
    /// Outgoing calls, precompiles and logs.
    pub calls_and_logs: u64,
    /// Every other instruction, and memory.
    pub computation: u64,
    /// Subtracted from the rest.
    pub refund: u64,
}

impl Breakdown {
    /// The gas on the receipt.
    pub fn total(&self) -> u64 {
        (self.intrinsic + self.storage + self.code_deposit + self.calls_and_logs + self.computation)
            .saturating_sub(self.refund)
    }
}
