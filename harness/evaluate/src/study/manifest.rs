//! The keys of a `study.toml`.

use std::collections::HashSet;

use prisma_casestudies::WORKLOADS;
use prisma_report::gate::Limits;
use prisma_scenario::Scenario;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Table};
use super::{Helper, MOST_STEPS, Place, Solidity, Source, Study, ranges, steps};
use crate::build::VARIANTS;
use crate::error::{abridged, collect_all, nearest};
use crate::profile::release_number;
use crate::{Error, Result, solc};

const KEYS: [&str; 17] = [
    "name",
    "category",
    "baseline_by",
    "latex_name",
    "prisma",
    "solidity",
    "javascript",
    "compare_reverts",
    "ranges",
    "helpers",
    "references",
    "packages",
    "published",
    "proofs",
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
    for table in ["helpers", "references"] {
        root.optional(table, distinct_keys)?;
    }
    let references = root.each("references", reference)?;
    let variants: Vec<&str> = (references.iter().map(|(name, _)| name.as_str()))
        .chain(VARIANTS)
        .chain([ranges::PRISMA])
        .collect();
    let ranges = root.optional("ranges", |node| ranges::read(node, &variants))?;
    Ok(Study {
        name,
        category: root.optional("category", Node::name)?,
        baseline_author: root.optional("baseline_by", Node::name)?,
        latex_name: root.optional("latex_name", Node::name)?,
        published: root.optional("published", Node::deserialize)?,
        proofs: root.each("proofs", verdict)?,
        limits: limits(&root)?,
        prisma: named_file(&root.required("prisma")?)?,
        solidity: root.optional("solidity", solidity)?,
        javascript: root.optional("javascript", client)?,
        helpers: root.each("helpers", helper)?,
        references,
        compares_revert_data: (root.optional("compare_reverts", compares_data)?).unwrap_or(true),
        ranges: ranges.unwrap_or_default(),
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

/// Only a wrong path is the study's fault. What the file holds costs it no figure of gas.
fn client(node: &Node) -> Result<Place> {
    let place = node.file.place.sibling(node.text()?);
    match place.exists() {
        true => Ok(place),
        false => named_file(node).map(|file| file.place),
    }
}

/// The file and the contract of `File.sol:Name`.
fn file_and_contract(text: &str) -> (&str, Option<&str>) {
    match text.rsplit_once(':') {
        Some((file, name)) if !name.contains(['/', '\\', '.']) => (file, Some(name)),
        _ => (text, None),
    }
}

fn solidity(node: &Node) -> Result<Solidity> {
    let (file, name) = file_and_contract(node.text()?);
    let source = (node.file.place.sibling(file).read()).map_err(|error| node.error(error))?;
    let contract = solc::contract(&source, name).map_err(|error| node.error(error))?;
    Ok(Solidity { source, contract })
}

fn compares_data(node: &Node) -> Result<bool> {
    match node.text()? {
        "data" => Ok(true),
        "outcome" => Ok(false),
        other => Err(node.error(format_args!(
            "`compare_reverts` takes \"data\" or \"outcome\", not {other:?}"
        ))),
    }
}

fn limits(root: &Table) -> Result<Limits> {
    let Some(node) = root.get("gate") else {
        return Ok(Limits::default());
    };
    let limits: Limits = node.deserialize()?;
    if root.get("solidity").is_none() && limits.deploy_ceiling.or(limits.call_ceiling).is_some() {
        return Err(node.error("a ceiling limits the overhead over a baseline: add `solidity`"));
    }
    Ok(limits)
}

fn distinct_keys(table: &Node) -> Result<()> {
    let entries = table.table()?.entries;
    for (index, entry) in entries.iter().enumerate() {
        let is_alike = |other: &&Node| other.key.to_lowercase() == entry.key.to_lowercase();
        if let Some(Node { key, .. }) = entries[..index].iter().find(is_alike) {
            let name = entry.key;
            return Err(entry.error(format_args!("`{name}` differs from `{key}` only in case")));
        }
    }
    Ok(())
}

fn helper(node: &Node) -> Result<Helper> {
    let name = node.checked_name(node.key)?;
    if name.eq_ignore_ascii_case("contract") {
        return Err(
            node.error("`@contract` is the measured contract: give the helper another name")
        );
    }
    let (program, contract) = match node.value.get_ref() {
        DeValue::Table(_) => {
            let pair = node.table_of(&["prisma", "solidity"])?;
            (
                Some(pair.required("prisma")?),
                Some(pair.required("solidity")?),
            )
        }
        DeValue::String(path) if path.ends_with(".rs") => (Some(*node), None),
        DeValue::String(path) if file_and_contract(path).0.ends_with(".sol") => (None, Some(*node)),
        _ => {
            return Err(node.error(
                "a helper is a `.sol` file, a `.rs` file or `{ prisma = \"..\", solidity = \"..\" }`",
            ));
        }
    };
    Ok(Helper {
        name,
        prisma: program.as_ref().map(named_file).transpose()?,
        solidity: contract.as_ref().map(solidity).transpose()?,
    })
}

fn reference(node: &Node) -> Result<(String, Solidity)> {
    if VARIANTS.iter().any(|it| it.eq_ignore_ascii_case(node.key)) {
        return Err(node.error(format_args!("`{}` is taken: choose another name", node.key)));
    }
    Ok((node.checked_name(node.key)?, solidity(node)?))
}

fn verdict(node: &Node) -> Result<(String, String)> {
    match node.text()? {
        verdict @ ("proved" | "refuted" | "unknown" | "not-applicable") => {
            Ok((node.checked_name(node.key)?, verdict.into()))
        }
        other => Err(node.error(format_args!(
            "a verdict is \"proved\", \"refuted\", \"unknown\" or \"not-applicable\", not {other:?}"
        ))),
    }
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
