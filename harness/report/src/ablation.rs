//! What each optimisation buys: how much more gas a variant takes without it.

use crate::escape::spreadsheet;
use crate::number::{fixed, percent, short};
use crate::summary::{Mean, Measure, VariantSummary};
use crate::tables::{Table, or_dash};
use crate::{Error, Results, Study, csv_files};

const COLUMNS: &str = "study,variant,without,deploy_gas,deploy_change_pct,call_gas,\
    call_change_pct,execution_gas,execution_change_pct,run_gas,run_change_pct,runtime_bytes";

/// What is compared, in the order of [`Effect::changes`].
pub const TITLES: [&str; 4] = ["Deployment", "Calls", "Execution of calls", "Whole run"];
const WHOLE_RUN: usize = 3;

/// One variant without one pass, in all studies.
pub struct Pass<'a> {
    pub variant: &'a str,
    pub name: &'a str,
    /// Those that can be built without it.
    pub effects: Vec<Effect<'a>>,
}

pub struct Effect<'a> {
    pub study: &'a Study,
    gas: [Option<f64>; TITLES.len()],
    /// In percent of the gas with the pass, as a mean like that of an overhead.
    pub changes: [Option<f64>; TITLES.len()],
    runtime_bytes: u64,
    is_felt: bool,
}

/// By variant, and then those first that save most in a whole run.
pub fn passes(results: &Results) -> Vec<Pass<'_>> {
    let mut passes: Vec<Pass> = Vec::new();
    for study in &results.studies {
        for ablation in &study.ablations {
            let (variant, name) = (ablation.variant.as_str(), ablation.pass.as_str());
            let known = (passes.iter()).position(|it| (it.variant, it.name) == (variant, name));
            let index = known.unwrap_or_else(|| {
                let effects = Vec::new();
                passes.push(Pass {
                    variant,
                    name,
                    effects,
                });
                passes.len() - 1
            });
            let whole = study.variants.iter().find(|it| it.name == variant);
            let Some((whole, without)) = whole.zip(ablation.without.as_ref()) else {
                continue;
            };
            let summary = VariantSummary::of(without, Some(whole));
            let [deploy, calls, run] = Measure::ALL.map(|measure| summary.cost(measure));
            let [gas, changes] = [
                [
                    deploy.map(|it| it.gas()),
                    calls.map(|it| it.gas()),
                    calls.map(|it| it.execution_gas()),
                    run.map(|it| it.gas()),
                ],
                [
                    deploy.and_then(|it| it.overhead),
                    calls.and_then(|it| it.overhead),
                    calls.and_then(|it| it.execution_overhead),
                    run.and_then(|it| it.overhead),
                ],
            ];
            passes[index].effects.push(Effect {
                study,
                gas,
                changes,
                runtime_bytes: without.runtime_bytes,
                is_felt: without.transactions != whole.transactions,
            });
        }
    }
    // Rounded, as the last bits of a logarithm differ between platforms.
    let saving = |pass: &Pass| (pass.mean(WHOLE_RUN).unwrap_or_default() * 1e4).round() as i64;
    passes.sort_by_cached_key(|pass| (pass.variant, -saving(pass)));
    passes
}

impl Pass<'_> {
    /// The geometric mean of one of the changes.
    pub fn mean(&self, column: usize) -> Option<f64> {
        let changes = self.effects.iter().filter_map(|it| it.changes[column]);
        Some(Mean::of(changes)?.overhead)
    }
}

pub fn table(passes: &[Pass]) -> Table {
    let titles = TITLES
        .iter()
        .chain(&["Studies changed", "Most in a whole run"]);
    let mut table = Table::new(&["Variant", "Without", "Saves most in"], titles);
    for pass in passes {
        let felt = || pass.effects.iter().filter(|it| it.is_felt);
        let runs = felt().filter_map(|it| Some((it.changes[WHOLE_RUN]?, it.study.name.as_str())));
        let most = runs.max_by(|a, b| a.0.total_cmp(&b.0));
        let means = (0..TITLES.len()).map(|column| or_dash(pass.mean(column).map(percent)));
        let spread = [
            format!("{} of {}", felt().count(), pass.effects.len()),
            or_dash(most.map(|(change, _)| percent(change))),
        ];
        let study = most.map_or("-", |(_, study)| study);
        table.row(&[pass.variant, pass.name, study], means.chain(spread));
    }
    table
}

pub fn csv(passes: &[Pass]) -> Result<String, Error> {
    let mut rows = Vec::new();
    for pass in passes {
        for effect in &pass.effects {
            let [study, variant, name] =
                [effect.study.name.as_str(), pass.variant, pass.name].map(spreadsheet);
            let [a, b, c, d] = effect.gas.map(|it| it.map(short).unwrap_or_default());
            let [e, f, g, h] =
                (effect.changes).map(|it| it.map(|pct| fixed(pct, 2)).unwrap_or_default());
            let bytes = effect.runtime_bytes.to_string();
            rows.push([study, variant, name, a, e, b, f, c, g, d, h, bytes]);
        }
    }
    csv_files::write(COLUMNS, rows)
}
