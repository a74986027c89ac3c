//! Means and overheads. Reverted steps are left out of all of them.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Breakdown, Error, HANDWRITTEN, Kind, Outcome, Results, Study, Transaction, Variant, validate,
};

pub const MAX_RIVALS: usize = 3;

pub struct Summary<'a> {
    pub results: &'a Results,
    /// The variant that the overheads are relative to.
    pub base: &'a str,
    pub studies: Vec<StudySummary<'a>>,
    /// The same against each of the references that most studies have, for those that have it.
    pub rivals: Vec<Summary<'a>>,
}

pub struct StudySummary<'a> {
    pub study: &'a Study,
    pub variants: Vec<VariantSummary<'a>>,
}

pub struct VariantSummary<'a> {
    pub variant: &'a Variant,
    costs: BTreeMap<Measure, Cost>,
    /// Deployment first, then the functions by name. All variants have the same keys.
    pub functions: BTreeMap<(Kind, &'a str), Cost>,
}

/// What a mean is taken over.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    Deploy,
    Call,
    /// The deployment and all calls of a scenario together. Moving a write from a call into the
    /// deployment does not lower it.
    Run,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Deploy, Self::Call, Self::Run];

    pub fn title(self) -> &'static str {
        match self {
            Self::Deploy => "Deployment",
            Self::Call => "Calls",
            Self::Run => "Whole run",
        }
    }
}

impl From<Kind> for Measure {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Deploy => Self::Deploy,
            Kind::Call => Self::Call,
        }
    }
}

/// What a set of at least one successful transaction, or run, cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub count: u64,
    pub total_gas: u64,
    /// The mean of the single overheads, in percent, as in the paper. `None` if there is nothing to
    /// compare with.
    pub overhead: Option<f64>,
    pub min_overhead: Option<f64>,
    pub max_overhead: Option<f64>,
    /// Like `overhead`, of the gas without the intrinsic part and before refunds.
    pub execution_overhead: Option<f64>,
    /// The mean of each of [`PARTS`]. The refund is negative, so that they sum to the mean gas.
    pub parts: [f64; PARTS.len()],
    /// The mean of [`Transaction::rollup_size`].
    pub rollup_size: f64,
}

pub const PARTS: [&str; 6] = [
    "Intrinsic and calldata",
    "Storage",
    "Code deposit",
    "Calls and logs",
    "Computation",
    "Refund",
];

/// A geometric mean of overheads over studies, in percent.
#[derive(Clone, Copy)]
pub struct Mean {
    pub overhead: f64,
    pub studies: usize,
    /// How many of the studies are cheaper than the base.
    pub cheaper: usize,
}

impl<'a> Summary<'a> {
    pub fn of(results: &'a Results) -> Result<Self, Error> {
        validate::results(results)?;
        let rivals = rivals(results).into_iter().map(|name| {
            let mut summary = Self::against(results, name);
            summary.studies.retain(|s| s.variant(name).is_some());
            summary
        });
        Ok(Self {
            rivals: rivals.collect(),
            ..Self::against(results, HANDWRITTEN)
        })
    }

    fn against(results: &'a Results, base: &'a str) -> Self {
        let studies = results.studies.iter();
        Self {
            results,
            base,
            studies: studies.map(|study| StudySummary::of(study, base)).collect(),
            rivals: Vec::new(),
        }
    }

    /// The comparison with the baseline, then those with the rivals.
    pub fn comparisons(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.rivals)
    }

    /// The baseline and Prisma's variants, in order of first appearance.
    pub fn variant_names(&self) -> Vec<&'a str> {
        let mut names = Vec::new();
        for summary in self.studies.iter().flat_map(|study| &study.variants) {
            if !summary.variant.reference && !names.contains(&summary.name()) {
                names.push(summary.name());
            }
        }
        names
    }

    /// The variants that are compared with the baseline.
    pub fn compiled_names(&self) -> Vec<&'a str> {
        let mut names = self.variant_names();
        names.retain(|name| *name != HANDWRITTEN);
        names
    }

    pub fn cost(&self, study: &str, variant: &str, measure: Measure) -> Option<Cost> {
        let study = self.studies.iter().find(|other| other.name() == study)?;
        study.cost(variant, measure)
    }

    pub fn mean(&self, variant: &str, measure: Measure) -> Option<Mean> {
        let studies = self.studies.iter();
        Mean::of(studies.filter_map(|study| study.cost(variant, measure)?.overhead))
    }
}

/// The first of the references that most studies have. If that is several studies, the next ones too.
fn rivals(results: &Results) -> Vec<&str> {
    let variants = results.studies.iter().flat_map(|study| &study.variants);
    let names = variants.filter(|v| v.reference).map(|v| v.name.as_str());
    let mut studies: BTreeMap<_, usize> = BTreeMap::new();
    for name in names.clone() {
        *studies.entry(name).or_default() += 1;
    }
    let most = studies.values().copied().max();
    // Taking a name out leaves only its first mention.
    let rivals = names.filter(|name| studies.remove(name) == most);
    rivals
        .take(if most > Some(1) { MAX_RIVALS } else { 1 })
        .collect()
}

impl<'a> StudySummary<'a> {
    pub fn of(study: &'a Study, base: &str) -> Self {
        let base = study.variants.iter().find(|variant| variant.name == base);
        let variants = study.variants.iter().map(|v| VariantSummary::of(v, base));
        Self {
            study,
            variants: variants.collect(),
        }
    }

    pub fn name(&self) -> &'a str {
        &self.study.name
    }

    pub fn variant(&self, name: &str) -> Option<&VariantSummary<'a>> {
        self.variants.iter().find(|variant| variant.name() == name)
    }

    pub fn cost(&self, variant: &str, measure: impl Into<Measure>) -> Option<Cost> {
        self.variant(variant)?.cost(measure)
    }
}

/// One transaction or run, and the base's gas for the same.
#[derive(Clone, Copy, Default)]
struct Sample {
    gas: u64,
    parts: [f64; PARTS.len()],
    base: Option<u64>,
    base_execution: f64,
    rollup_size: u64,
}

impl Sample {
    fn new(gas: u64, breakdown: &Breakdown, rollup_size: u64) -> Self {
        Self {
            gas,
            rollup_size,
            parts: parts(breakdown),
            ..Self::default()
        }
    }

    /// Each successful transaction. A scenario's first deployment also pays for the libraries.
    fn of_each(variant: &Variant) -> Vec<(&Transaction, Self)> {
        let mut deployed = BTreeSet::new();
        let mut samples = Vec::new();
        for tx in (variant.transactions.iter()).filter(|tx| tx.outcome == Outcome::Ok) {
            let mut paid = vec![Self::new(tx.gas, &tx.breakdown, tx.rollup_size)];
            if tx.kind == Kind::Deploy && deployed.insert(&tx.scenario) {
                paid.extend(
                    (variant.libraries.iter())
                        .map(|it| Self::new(it.gas, &it.breakdown, it.rollup_size)),
                );
            }
            samples.push((tx, Self::sum(&paid)));
        }
        samples
    }

    fn compare_with(&mut self, base: Option<&Self>) {
        if let Some(base) = base {
            (self.base, self.base_execution) = (Some(base.gas), execution(base.parts));
        }
    }

    fn sum(samples: &[Self]) -> Self {
        Self {
            gas: samples.iter().map(|sample| sample.gas).sum(),
            parts: std::array::from_fn(|part| samples.iter().map(|s| s.parts[part]).sum()),
            base: samples.iter().map(|sample| sample.base).sum(),
            base_execution: samples.iter().map(|sample| sample.base_execution).sum(),
            rollup_size: samples.iter().map(|sample| sample.rollup_size).sum(),
        }
    }
}

impl<'a> VariantSummary<'a> {
    pub fn of(variant: &'a Variant, base: Option<&Variant>) -> Self {
        let mut by_measure: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut by_function: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut by_scenario: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let bases = base.map(Sample::of_each).unwrap_or_default();
        // The code and storage of a view that is left out are no saving.
        let offers_less = base.is_some_and(|base| {
            (variant.missing_views.iter()).any(|view| !base.missing_views.contains(view))
        });
        let mut base_runs: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (tx, sample) in &bases {
            base_runs.entry(&tx.scenario).or_default().push(*sample);
        }
        let key = |tx: &Transaction| (tx.scenario.clone(), tx.step, tx.function.clone());
        let bases: BTreeMap<_, _> = bases.iter().map(|(tx, sample)| (key(tx), sample)).collect();
        for (tx, mut sample) in Sample::of_each(variant) {
            let is_compared = tx.kind == Kind::Call || !offers_less;
            sample.compare_with(bases.get(&key(tx)).copied().filter(|_| is_compared));
            let function = (tx.kind, tx.function.as_str());
            by_measure.entry(tx.kind.into()).or_default().push(sample);
            by_function.entry(function).or_default().push(sample);
            by_scenario.entry(&tx.scenario).or_default().push(sample);
        }
        // With a channel, only whole runs can be compared.
        for (scenario, samples) in by_scenario {
            let base = base_runs.get(scenario).map(|it| Sample::sum(it));
            let mut run = Sample::sum(&samples);
            run.compare_with(base.as_ref().filter(|_| !offers_less));
            by_measure.entry(Measure::Run).or_default().push(run);
        }
        Self {
            variant,
            costs: Cost::of_each(by_measure),
            functions: Cost::of_each(by_function),
        }
    }

    pub fn name(&self) -> &'a str {
        &self.variant.name
    }

    pub fn is_baseline(&self) -> bool {
        self.name() == HANDWRITTEN
    }

    pub fn is_compiled(&self) -> bool {
        !self.is_baseline() && !self.variant.reference
    }

    pub fn cost(&self, measure: impl Into<Measure>) -> Option<Cost> {
        self.costs.get(&measure.into()).copied()
    }
}

impl Cost {
    fn of_each<K: Ord>(sets: BTreeMap<K, Vec<Sample>>) -> BTreeMap<K, Self> {
        let costs = sets.into_iter().map(|(key, set)| (key, Self::of(&set)));
        costs.collect()
    }

    fn of(samples: &[Sample]) -> Self {
        let (count, sum) = (samples.len() as f64, Sample::sum(samples));
        let overheads = samples
            .iter()
            .filter_map(|sample| Some(overhead(sample.gas as f64, sample.base? as f64)));
        let in_execution =
            (samples.iter()).map(|it| overhead(execution(it.parts), it.base_execution));
        Self {
            execution_overhead: sum.base.map(|_| in_execution.sum::<f64>() / count),
            count: samples.len() as u64,
            total_gas: sum.gas,
            overhead: sum.base.map(|_| overheads.clone().sum::<f64>() / count),
            min_overhead: overheads.clone().reduce(f64::min),
            max_overhead: overheads.reduce(f64::max),
            parts: sum.parts.map(|gas| gas / count),
            rollup_size: sum.rollup_size as f64 / count,
        }
    }

    /// The mean gas of a transaction, or of a run.
    pub fn gas(&self) -> f64 {
        self.total_gas as f64 / self.count as f64
    }

    /// The mean gas without the intrinsic part and before refunds.
    pub fn execution_gas(&self) -> f64 {
        execution(self.parts)
    }

    /// The shares of the gas before refunds that go to computation, and to anything but the
    /// intrinsic cost, in percent.
    pub fn headroom(&self) -> [f64; 2] {
        let [intrinsic, .., computation, refund] = self.parts;
        let gross = (self.gas() - refund).max(1.0);
        [computation, self.gas() - refund - intrinsic].map(|gas| 100.0 * gas / gross)
    }
}

fn execution([_intrinsic, spent @ .., _refund]: [f64; PARTS.len()]) -> f64 {
    spent.iter().sum()
}

pub fn parts(of: &Breakdown) -> [f64; PARTS.len()] {
    [
        of.intrinsic as f64,
        of.storage as f64,
        of.code_deposit as f64,
        of.calls_and_logs as f64,
        of.computation as f64,
        -(of.refund as f64),
    ]
}

/// In percent. A baseline of zero divides as one gas, so that zero against zero is 0%.
pub fn overhead(gas: f64, baseline: f64) -> f64 {
    100.0 * (gas - baseline) / baseline.max(1.0)
}

impl Mean {
    pub fn of(overheads: impl Iterator<Item = f64>) -> Option<Self> {
        let overheads: Vec<f64> = overheads.collect();
        let logs: f64 = overheads
            .iter()
            .map(|pct| (pct / 100.0).max(-1.0).ln_1p())
            .sum();
        (!overheads.is_empty()).then(|| Self {
            overhead: 100.0 * (logs / overheads.len() as f64).exp_m1(),
            studies: overheads.len(),
            cheaper: overheads.iter().filter(|pct| **pct < 0.0).count(),
        })
    }
}
