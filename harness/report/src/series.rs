//! Gas over the parameter of a study's series.

use crate::summary::{Measure, StudySummary};
use crate::{HANDWRITTEN, Point, Results, Series, Study, Variant};

/// One line's gas at each point, for each panel. Those of a series are [`Measure::ALL`].
pub struct Curve<'a> {
    pub variant: &'a str,
    pub gas: Vec<Vec<Option<f64>>>,
}

pub fn of_each(results: &Results) -> impl Iterator<Item = (&Study, &Series)> {
    (results.studies.iter()).filter_map(|study| Some((study, study.series.as_ref()?)))
}

pub fn curves<'a>(study: &'a Study, series: &Series) -> Vec<Curve<'a>> {
    let curve = |variant: &'a Variant| Curve {
        variant: &variant.name,
        gas: series
            .points
            .iter()
            .map(|it| gas_at(it, variant).into())
            .collect(),
    };
    study.variants.iter().map(curve).collect()
}

fn gas_at(point: &Point, variant: &Variant) -> [Option<f64>; 3] {
    let transactions =
        (variant.transactions.iter()).filter(|tx| point.scenarios.contains(&tx.scenario));
    let part = Study {
        variants: vec![Variant {
            transactions: transactions.cloned().collect(),
            libraries: variant.libraries.clone(),
            ..Variant::default()
        }],
        ..Study::default()
    };
    let summary = StudySummary::of(&part, HANDWRITTEN);
    Measure::ALL.map(|measure| summary.variants[0].cost(measure).map(|cost| cost.gas()))
}
