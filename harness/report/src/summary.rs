//! Means and overheads. Reverted steps are left out of all of them.

use std::collections::BTreeMap;

use crate::{
    Breakdown, Error, HANDWRITTEN, Kind, Outcome, Results, Study, Transaction, Variant, validate,
};

pub struct Summary<'a> {
    pub results: &'a Results,
    pub studies: Vec<StudySummary<'a>>,
}

pub struct StudySummary<'a> {
    pub study: &'a Study,
    pub variants: Vec<VariantSummary<'a>>,
}

pub struct VariantSummary<'a> {
    pub variant: &'a Variant,
    deploy: Option<Cost>,
    calls: Option<Cost>,
    /// Deployment first, then the functions by name. All variants have the same keys.
    pub functions: BTreeMap<(Kind, &'a str), Cost>,
}

/// What a set of at least one successful transaction cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub count: u64,
    pub total_gas: u64,
    /// The mean of the per-transaction overheads, in percent, as in the paper.
    pub overhead: f64,
    pub min_overhead: f64,
    pub max_overhead: f64,
    /// The mean of each of [`PARTS`]. The refund is negative, so that they sum to the mean gas.
    pub parts: [f64; PARTS.len()],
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
    /// How many of the studies are cheaper than their baseline.
    pub cheaper: usize,
}

impl<'a> Summary<'a> {
    pub fn of(results: &'a Results) -> Result<Self, Error> {
        validate::results(results)?;
        let studies = results.studies.iter().map(StudySummary::of);
        Ok(Self {
            results,
            studies: studies.collect::<Result<_, _>>()?,
        })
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

    pub fn mean(&self, variant: &str, kind: Kind) -> Option<Mean> {
        let costs = self
            .studies
            .iter()
            .filter_map(|study| study.cost(variant, kind));
        Mean::of(costs.map(|cost| cost.overhead))
    }
}

impl<'a> StudySummary<'a> {
    fn of(study: &'a Study) -> Result<Self, Error> {
        let baseline = validate::baseline(study)?;
        let variants = study
            .variants
            .iter()
            .map(|v| VariantSummary::of(v, baseline));
        Ok(Self {
            study,
            variants: variants.collect(),
        })
    }

    pub fn name(&self) -> &'a str {
        &self.study.name
    }

    pub fn variant(&self, name: &str) -> Option<&VariantSummary<'a>> {
        self.variants.iter().find(|variant| variant.name() == name)
    }

    pub fn cost(&self, variant: &str, kind: Kind) -> Option<Cost> {
        self.variant(variant)?.cost(kind)
    }
}

/// A variant's transaction, and the baseline's gas for the same step.
type Paired<'a> = (&'a Transaction, u64);

impl<'a> VariantSummary<'a> {
    fn of(variant: &'a Variant, baseline: &Variant) -> Self {
        let mut by_kind: BTreeMap<_, Vec<Paired>> = BTreeMap::new();
        let mut by_function: BTreeMap<_, Vec<Paired>> = BTreeMap::new();
        for (tx, base) in variant.transactions.iter().zip(&baseline.transactions) {
            if tx.outcome == Outcome::Ok {
                by_kind.entry(tx.kind).or_default().push((tx, base.gas));
                by_function
                    .entry((tx.kind, tx.function.as_str()))
                    .or_default()
                    .push((tx, base.gas));
            }
        }
        Self {
            variant,
            deploy: by_kind.get(&Kind::Deploy).map(|txs| Cost::of(txs)),
            calls: by_kind.get(&Kind::Call).map(|txs| Cost::of(txs)),
            functions: by_function
                .iter()
                .map(|(key, txs)| (*key, Cost::of(txs)))
                .collect(),
        }
    }

    pub fn name(&self) -> &'a str {
        &self.variant.name
    }

    pub fn is_baseline(&self) -> bool {
        self.name() == HANDWRITTEN
    }

    pub fn cost(&self, kind: Kind) -> Option<Cost> {
        match kind {
            Kind::Deploy => self.deploy,
            Kind::Call => self.calls,
        }
    }
}

impl Cost {
    fn of(transactions: &[Paired]) -> Self {
        let count = transactions.len() as f64;
        let overheads = || {
            transactions
                .iter()
                .map(|(tx, base)| overhead(tx.gas as f64, *base as f64))
        };
        let mean_part = |index: usize| {
            let values = transactions
                .iter()
                .map(|(tx, _)| parts(&tx.breakdown)[index]);
            values.sum::<f64>() / count
        };
        Self {
            count: transactions.len() as u64,
            total_gas: transactions.iter().map(|(tx, _)| tx.gas).sum(),
            overhead: overheads().sum::<f64>() / count,
            min_overhead: overheads().fold(f64::INFINITY, f64::min),
            max_overhead: overheads().fold(f64::NEG_INFINITY, f64::max),
            parts: std::array::from_fn(mean_part),
        }
    }

    /// The mean gas of a transaction.
    pub fn gas(&self) -> f64 {
        self.total_gas as f64 / self.count as f64
    }

    /// The shares of the gas before refunds that go to computation, and to anything but the
    /// intrinsic cost, in percent.
    pub fn headroom(&self) -> [f64; 2] {
        let [intrinsic, .., computation, refund] = self.parts;
        let gross = (self.gas() - refund).max(1.0);
        [computation, self.gas() - refund - intrinsic].map(|gas| 100.0 * gas / gross)
    }
}

fn parts(of: &Breakdown) -> [f64; PARTS.len()] {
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
