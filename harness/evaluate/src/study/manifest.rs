//! The keys of a `study.toml`.

use std::collections::HashSet;

use prisma_casestudies::WORKLOADS;
use prisma_scenario::Scenario;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Table};
use super::{Helper, MOST_STEPS, Source, Study, steps};
use crate::build::VARIANTS;
use crate::error::{abridged, collect_all, nearest};
use crate::profile::release_number;
use crate::{Error, Result};

const KEYS: [&str; 14] = [
    "name",
    "category",
    "baseline_by",
    "latex_name",
    "prisma",
    "solidity",
    "javascript",
    "helpers",
    "references",
    "packages",
    "published",
    "gate",
    "workload",
    "scenario",
];

pub fn read(file: Source) -> Result<Study> {
    if plainly_too_many_steps(&file.text) {
        return Err(too_many_steps(&file));
    }
    let document = DeTable::parse(&file.text).map_err(|error| syntax_error(&file, &error))?;
    let document = Spanned::new(document.span(), DeValue::Table(document.into_inner()));
    let root = Node {
        file: &file,
        key: "",
        value: &document,
        offset: 0,
    }
    .table_of(&KEYS)?;
    let name = root.required("name")?.name()?;
    let (mut scenarios, step_offsets): (Vec<_>, _) = scenarios(&root)?.into_iter().unzip();
    if let Some(node) = root.get("workload") {
        add_workload(&node, &mut scenarios)?;
    }
    Ok(Study {
        name,
        category: root.optional("category", Node::name)?,
        baseline_author: root.optional("baseline_by", Node::name)?,
        latex_name: root.optional("latex_name", Node::name)?,
        published: root.optional("published", Node::deserialize)?,
        limits: root
            .optional("gate", Node::deserialize)?
            .unwrap_or_default(),
        prisma: named_file(&root.required("prisma")?)?,
        solidity: named_file(&root.required("solidity")?)?,
        javascript: root.optional("javascript", named_file)?,
        helpers: root.each("helpers", helper)?,
        references: root.each("references", reference)?,
        packages: root.each("packages", package)?.into_iter().collect(),
        scenarios,
        step_offsets,
        manifest: file.clone(),
    })
}

fn syntax_error(file: &Source, error: &toml::de::Error) -> Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line = file
        .text
        .lines()
        .nth(file.line_at(offset) - 1)
        .unwrap_or_default();
    let cause = match error.message() {
        deep if deep.contains("recurs") => "values are nested beyond the limit of 80 levels",
        other => other,
    };
    let deceives = |c: &char| !c.is_ascii() && (c.is_whitespace() || "\u{200b}“”‘’–−".contains(*c));
    let help = line.chars().find(deceives).map_or(String::new(), |c| {
        format!(
            "\nhelp: the line has U+{:04X}, a typographic space, quote or dash",
            u32::from(c)
        )
    });
    Error::unusable(format!(
        "not valid TOML: {cause}\n  | {}{help}",
        abridged(line)
    ))
    .at(file.position(offset))
}

/// Parsing so many steps takes seconds. Each is a table that is not the value of a key.
fn plainly_too_many_steps(text: &str) -> bool {
    let inline = text
        .match_indices('{')
        .filter(|(at, _)| !text[..*at].trim_end().ends_with('='));
    inline
        .chain(text.match_indices(".steps]]"))
        .nth(MOST_STEPS)
        .is_some()
}

fn too_many_steps(file: &Source) -> Error {
    Error::unusable(format!("over the limit of {MOST_STEPS} steps in a study")).at(&file.place)
}

fn named_file(node: &Node) -> Result<Source> {
    let place = node.file.place.sibling(node.text()?);
    place.read().map_err(|error| node.error(error))
}

fn helper(node: &Node) -> Result<Helper> {
    let name = node.checked_name(node.key)?;
    if name == "contract" {
        return Err(
            node.error("`@contract` is the measured contract: give the helper another name")
        );
    }
    let (prisma, solidity) = match node.value.get_ref() {
        DeValue::Table(_) => {
            let pair = node.table_of(&["prisma", "solidity"])?;
            (
                Some(pair.required("prisma")?),
                Some(pair.required("solidity")?),
            )
        }
        DeValue::String(path) if path.ends_with(".rs") => (Some(*node), None),
        DeValue::String(path) if path.ends_with(".sol") => (None, Some(*node)),
        _ => {
            return Err(node.error(
                "a helper is a `.sol` file, a `.rs` file or `{ prisma = \"..\", solidity = \"..\" }`",
            ));
        }
    };
    let read = |node: Option<Node>| node.as_ref().map(named_file).transpose();
    Ok(Helper {
        name,
        prisma: read(prisma)?,
        solidity: read(solidity)?,
    })
}

fn reference(node: &Node) -> Result<(String, Source)> {
    if VARIANTS.contains(&node.key) {
        return Err(node.error(format_args!("`{}` is taken: choose another name", node.key)));
    }
    Ok((node.checked_name(node.key)?, named_file(node)?))
}

/// Name and version reach npm's command line, where a path, an address or an option would do more.
fn package(node: &Node) -> Result<(String, String)> {
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphanumeric())
            && word
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let valid = match node.key.strip_prefix('@') {
        Some(scoped) => scoped
            .split_once('/')
            .is_some_and(|(a, b)| is_word(a) && is_word(b)),
        None => is_word(node.key),
    };
    if !valid {
        return Err(node.error(format_args!(
            "`{}` is not the name of an npm package",
            node.key
        )));
    }
    let version = node.text()?;
    if release_number(version).is_none() {
        return Err(node.error(format_args!(
            "`{version}` is not an exact version, such as \"5.4.0\""
        )));
    }
    Ok((node.key.into(), version.into()))
}

/// Appends the scenarios that a case study builds in Rust.
fn add_workload(node: &Node, scenarios: &mut Vec<Scenario>) -> Result<()> {
    let wanted = node.text()?;
    let Some((_, build)) = WORKLOADS.iter().find(|(name, _)| *name == wanted) else {
        let hint = nearest(wanted, WORKLOADS.iter().map(|(name, _)| name));
        return Err(node.error(format_args!(
            "unknown workload `{}`; {hint}",
            abridged(wanted)
        )));
    };
    for scenario in build() {
        if scenarios.iter().any(|own| own.name == scenario.name) {
            let name = scenario.name;
            return Err(node.error(format_args!("this workload also has a scenario `{name}`")));
        }
        scenarios.push(scenario);
    }
    Ok(())
}

/// Each scenario, with the offsets of its steps.
fn scenarios(root: &Table) -> Result<Vec<(Scenario, Vec<usize>)>> {
    let Some(list) = root.get("scenario") else {
        return Ok(Vec::new());
    };
    let (mut names, mut total) = (HashSet::new(), 0);
    let items = list
        .items()
        .map_err(|_| list.error("each scenario begins with `[[scenario]]`"))?;
    let mut tables = Vec::new();
    for node in items {
        let table = node.table_of(&["name", "steps"])?;
        let name = table.required("name")?;
        if !names.insert(name.name()?) {
            return Err(name.error(format_args!("two scenarios are named `{}`", name.text()?)));
        }
        let steps = table.required("steps")?;
        let nodes: Vec<Node> = steps.items()?.collect();
        total += nodes.len();
        if nodes.is_empty() {
            return Err(steps.error("a scenario needs at least a `deploy` step"));
        } else if total > MOST_STEPS {
            return Err(too_many_steps(steps.file));
        }
        tables.push((name.name()?, nodes));
    }
    let all_steps = tables.iter().flat_map(|(_, nodes)| nodes).map(steps::read);
    let mut all_steps = collect_all(all_steps)?.into_iter();
    let scenario = |(name, nodes): (String, Vec<Node>)| {
        let steps = all_steps.by_ref().take(nodes.len()).collect();
        (
            Scenario { name, steps },
            nodes.iter().map(|node| node.offset).collect(),
        )
    };
    Ok(tables.into_iter().map(scenario).collect())
}
