//! The scenarios of a `study.toml`, with the series and each `repeat` unrolled.

use std::collections::{BTreeMap, HashSet};
use std::iter::repeat_n;

use alloy_json_abi::Function;
use prisma_casestudies::{SERIES_WORKLOADS, SeriesWorkload, WORKLOADS, scale_workload};
use prisma_scenario::{Action, Scenario};

use super::node::{Node, Table};
use super::series::{self, Binding};
use super::{Implementation, MAX_STEPS, Source, contracts, steps};
use crate::error::{abridged, collect_all, nearest};
use crate::{Error, Result};

#[derive(Default)]
pub struct Written {
    pub scenarios: Vec<Scenario>,
    pub origins: Vec<Origin>,
    pub children: BTreeMap<String, Implementation>,
    steps: usize,
}

/// Where a scenario comes from.
#[derive(Clone, Debug)]
pub struct Origin {
    /// Where each step stands in the manifest.
    pub offsets: Vec<usize>,
    pub binding: Option<Binding>,
}

pub fn read(root: &Table) -> Result<Written> {
    let mut written = Written::default();
    let series = root.optional("series", series::read)?.unwrap_or_default();
    root.optional("scenario", |list| add_all(list, &series, &mut written))?;
    root.optional("workload", |node| written.add_workload(node, &series))?;
    match root.get("series").filter(|_| written.origins.is_empty()) {
        Some(series) => Err(series.error("a series needs a [[scenario]] to run")),
        None => Ok(written),
    }
}

fn add_all(list: &Node, series: &[Binding], written: &mut Written) -> Result<()> {
    let mut bindings = Vec::from_iter(series.iter().map(Some));
    bindings.extend(series.is_empty().then_some(None));
    let items =
        (list.items()).map_err(|_| list.error("each scenario begins with `[[scenario]]`"))?;
    let mut names = HashSet::new();
    collect_all(items.map(|node| {
        let table = node.table_of(&["name", "steps"])?;
        let (title, steps) = (table.required("name")?, table.required("steps")?);
        let name = title.name()?;
        if !names.insert(name.clone()) {
            return Err(title.error(format_args!("two scenarios are named `{name}`")));
        }
        bindings
            .iter()
            .try_for_each(|&binding| written.add(&name, Node { binding, ..steps }))
    }))?;
    Ok(())
}

impl Written {
    fn add(&mut self, name: &str, list: Node) -> Result<()> {
        let mut scenario = Scenario::new(list.binding.map_or(name.into(), |it| it.title(name)));
        let mut offsets = Vec::new();
        let read = collect_all(list.items()?.map(|node| steps::read(&node)))?;
        for (node, (step, times)) in list.items()?.zip(read) {
            self.steps = self.steps.saturating_add(times.max(1));
            if self.steps > MAX_STEPS {
                return Err(too_many_steps(list.file));
            }
            if !step.creates.is_empty() {
                node.table()?
                    .each("creates", |child| self.add_child(child))?;
            }
            scenario.steps.extend(repeat_n(step, times));
            offsets.extend(repeat_n(node.offset, times));
        }
        if offsets.is_empty() {
            return Err(list.error("a scenario needs at least a `deploy` step"));
        }
        self.scenarios.push(scenario);
        let binding = list.binding.cloned();
        self.origins.push(Origin { offsets, binding });
        Ok(())
    }

    /// Appends the scenarios that a case study builds in Rust.
    fn add_workload(&mut self, node: &Node, series: &[Binding]) -> Result<()> {
        let wanted = node.text()?;
        let plain = WORKLOADS.iter().find(|(name, _)| *name == wanted);
        let plain = plain
            .map(|(_, build)| build())
            .or_else(|| scale_workload(wanted));
        let built = match (plain, SERIES_WORKLOADS.iter().find(|it| it.name == wanted)) {
            (Some(built), _) => built,
            (_, Some(workload)) => self.at_each_value(node, workload, series)?,
            (None, None) => {
                let names = WORKLOADS.iter().map(|(name, _)| *name);
                let hint = nearest(wanted, names.chain(SERIES_WORKLOADS.map(|it| it.name)));
                let wanted = abridged(wanted);
                return Err(node.error(format_args!("unknown workload `{wanted}`; {hint}")));
            }
        };
        for scenario in built {
            if self.scenarios.iter().any(|own| own.name == scenario.name) {
                let name = scenario.name;
                return Err(node.error(format_args!("this workload also has a scenario `{name}`")));
            }
            self.scenarios.push(scenario);
        }
        Ok(())
    }

    fn at_each_value(
        &mut self,
        node: &Node,
        workload: &SeriesWorkload,
        series: &[Binding],
    ) -> Result<Vec<Scenario>> {
        let range = &workload.values;
        let fits = |it: &Binding| {
            !it.value.is_negative() && range.contains(&it.value.magnitude().saturating_to())
        };
        if series.is_empty() || !series.iter().all(fits) {
            return Err(node.error(format_args!(
                "this workload needs a [series] with values from {} to {}",
                range.start(),
                range.end()
            )));
        }
        let scenarios = series.iter().map(|binding| {
            let mut scenario = (workload.build)(binding.value.magnitude().to());
            scenario.name = binding.title(&scenario.name);
            self.origins.push(Origin {
                offsets: Vec::new(),
                binding: Some(binding.clone()),
            });
            scenario
        });
        Ok(scenarios.collect())
    }

    fn add_child(&mut self, node: &Node) -> Result<()> {
        let path = node.text()?;
        if !self.children.contains_key(path) {
            let child = contracts::implementation(node)?;
            self.children.insert(path.into(), child);
        }
        Ok(())
    }
}

/// The functions that steps name by a whole signature, by the text that names them.
pub fn signatures(scenarios: &[Scenario]) -> BTreeMap<String, Function> {
    let steps = scenarios.iter().flat_map(|scenario| &scenario.steps);
    let signatures = steps.filter_map(|step| match &step.action {
        Action::Call { function, .. } | Action::View { function, .. } => {
            Some((function.clone(), Function::parse(function).ok()?))
        }
        _ => None,
    });
    signatures.collect()
}

pub fn too_many_steps(file: &Source) -> Error {
    Error::unusable(format!("over the limit of {MAX_STEPS} steps in a study")).at(&file.place)
}
