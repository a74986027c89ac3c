//! The scenarios of a `study.toml`, with the series and each `repeat` unrolled.

use std::collections::{BTreeMap, HashSet};
use std::iter::repeat_n;

use alloy_json_abi::Function;
use prisma_scenario::{Action, Scenario};

use super::node::{Node, Table};
use super::series::{self, Binding};
use super::{Implementation, MAX_STEPS, Source, contracts, steps};
use crate::error::collect_all;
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
    let bindings = match root.optional("series", series::read)? {
        Some(series) => series.into_iter().map(Some).collect(),
        None => vec![None],
    };
    let Some(list) = root.get("scenario") else {
        return match root.get("series") {
            Some(series) => Err(series.error("a series needs a [[scenario]] to run")),
            None => Ok(written),
        };
    };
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
        bindings.iter().try_for_each(|binding| {
            let binding = binding.as_ref();
            written.add(&name, Node { binding, ..steps })
        })
    }))?;
    Ok(written)
}

impl Written {
    fn add(&mut self, name: &str, list: Node) -> Result<()> {
        let mut scenario = Scenario::new(match list.binding {
            Some(binding) => format!("{name} ({} = {})", binding.name, binding.value),
            None => name.into(),
        });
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
